#include <fmt/format.h>

#include <algorithm>

#include "client/fit/blame.h"
#include "client/fit/dataset.h"
#include "client/fit/layout.h"
#include "engine/crystal/notation.h"
#include "engine/job/job_bytes.h"

namespace epidis::fit {
namespace {

namespace fs = std::filesystem;
using Role = Column::Role;

std::string read_text(const fs::path& path) {
  try {
    return decode_text(read_job_bytes(path));
  } catch (const TextError& error) {
    throw UsageError(fmt::format("{}:{}: {}. Save the table as CSV.", path.string(), error.line(), error.what()));
  } catch (const JobError& error) {
    throw UsageError(fmt::format("{}: {}.", path.string(), error.violations().front().cause));
  }
}

/// Adds the rows of one file to a dataset.
class FileReader {
 public:
  /// `owner` is the wafer whose row named this file, if one did.
  FileReader(const fs::path& path, const ReadingOptions& options, Dataset& dataset, const Wafer* owner)
      : path_(path), options_(options), dataset_(dataset), owner_(owner) {}

  void read() {
    const DataTable table = require_table(read_text(path_));
    layout_ = at_place(place_of(table.header_line), [&] { return lay_out(table, options_.decimal_mark); });
    dataset_.files.push_back(path_);
    for (const Column& column : layout_.columns) dataset_.headers.push_back(column.header);
    if (!layout_.unused.empty()) {
      note(table.header_line,
           fmt::format("Not used: \"{}\". --column says what a column holds", fmt::join(layout_.unused, "\", \"")));
    }
    for (const Row& row : table.rows) {
      if (is_remark(row, layout_)) {
        note(row.line, "The row holds no measurement, and is left out");
      } else {
        at_place(place_of(row.line), [&] { check_width(row, table); });
        read_row(row);
      }
    }
  }

 private:
  [[nodiscard]] std::string place_of(std::size_t line) const { return fmt::format("{}:{}", path_.string(), line); }

  void note(std::size_t line, const std::string& text) {
    constexpr int most_notes = 5;
    if (++notes_ <= most_notes) dataset_.notes.push_back(fmt::format("{}: {}.", place_of(line), printable(text)));
  }

  [[nodiscard]] DataTable require_table(const std::string& text) const {
    if (std::optional<DataTable> table = find_table(text, options_.renamings)) return std::move(*table);
    throw UsageError(
        path_.string() +
        ": no header names a measured quantity and has numbers under it. Head a column as in "
        "\"Curvature (1/km)\" or \"Inclination (deg)\", or say what it holds with --column HEADER=QUANTITY.");
  }

  /// Calls `function` with a cell, and blames that cell for an error.
  template <typename Function>
  auto with_cell(const Row& row, std::size_t column, const Function& function) const {
    const std::string place = fmt::format("{}: column \"{}\"", place_of(row.line), layout_.columns[column].header);
    return at_place(place, [&] { return function(row.cell(column)); });
  }

  void read_row(const Row& row) {
    const Wafer wafer = wafer_of(row);
    for (const auto& [value, error] : layout_.measured) {
      if (is_missing(row.cell(value))) continue;
      Measurement measurement = with_cell(row, value, [&](const std::string& cell) { return measure(cell, value); });
      if (error && !is_missing(row.cell(*error))) {
        measurement.uncertainty =
            with_cell(row, *error, [&](const std::string& cell) { return uncertainty_of(measurement, cell, *error); });
      }
      measurement.wafer = at_place(wafer.place, [&] { return dataset_.number_of(wafer); });
      if (layout_.axis)
        measurement.moment = with_cell(row, *layout_.axis, [&](const auto& cell) { return moment_in(cell); });
      dataset_.measurements.push_back(std::move(measurement));
    }
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      if (layout_.columns[i].role != Role::file || is_missing(row.cell(i))) continue;
      if (owner_ != nullptr) throw UsageError(wafer.place + ": a trace cannot name further traces.");
      FileReader(path_.parent_path() / row.cell(i), options_, dataset_, &wafer).read();
    }
  }

  [[nodiscard]] Wafer wafer_of(const Row& row) const {
    Wafer wafer = owner_ != nullptr ? *owner_ : Wafer{};
    if (owner_ == nullptr) wafer.place = place_of(row.line);
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const Role role = layout_.columns[i].role;
      if (role == Role::label && wafer.label.empty()) wafer.label = printable(row.cell(i));
      if (role == Role::job && !is_missing(row.cell(i))) wafer.job = path_.parent_path() / row.cell(i);
      if (role != Role::setting) continue;
      wafer.settings.push_back(with_cell(row, i, [&](const std::string& cell) { return setting_in(cell, i); }));
    }
    return wafer;
  }

  [[nodiscard]] std::string setting_in(const std::string& cell, std::size_t column) const {
    if (cell.empty()) throw InputError("the cell is empty", "Give every row its value");
    const std::string& key = layout_.columns[column].name;
    if (!is_plain_number(cell)) return key + "=" + cell;
    const Reading reading = layout_.amount_in(cell, column).value;
    return key + "=" + with_unit(fmt::format("{}", reading.number), reading.unit);
  }

  [[nodiscard]] Measurement measure(const std::string& cell, std::size_t column) const {
    const Observable& observable = layout_.columns[column].observable;
    const Amount amount = layout_.amount_in(cell, column);
    Measurement measurement{0, observable, converted(amount.value, observable.unit()), {}, {}, path_.string()};
    if (amount.error) measurement.uncertainty = converted_error(*amount.error, measurement.value, observable.unit());
    return measurement;
  }

  [[nodiscard]] double uncertainty_of(const Measurement& measurement, std::string_view cell, std::size_t column) const {
    if (measurement.uncertainty) throw InputError("the value has an uncertainty of its own", "Give it once");
    consume(cell, "±");
    return converted_error(layout_.amount_in(cell, column).value, measurement.value, measurement.observable.unit());
  }

  [[nodiscard]] Moment moment_in(const std::string& cell) const {
    if (cell.empty()) throw InputError("the cell is empty", "Give every row its value");
    const bool is_time = layout_.columns[*layout_.axis].role == Role::time;
    if (is_time && cell.find(':') != std::string::npos) return {Moment::Axis::time, read_time(cell)};
    return {is_time ? Moment::Axis::time : Moment::Axis::thickness,
            converted(layout_.amount_in(cell, *layout_.axis).value, is_time ? "s" : "nm")};
  }

  fs::path path_;
  const ReadingOptions& options_;
  Dataset& dataset_;
  const Wafer* owner_;
  Layout layout_;
  int notes_ = 0;
};

}  // namespace

void add_csv(const fs::path& path, const ReadingOptions& options, Dataset& dataset) {
  FileReader(path, options, dataset, nullptr).read();
}

}  // namespace epidis::fit
