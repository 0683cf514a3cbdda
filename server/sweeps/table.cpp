#include "server/sweeps/table.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <cmath>

#include "engine/crystal/notation.h"
#include "engine/materials/number.h"
#include "engine/materials/quantity.h"
#include "server/api/refusal.h"
#include "server/common/errors.h"
#include "server/common/quantities.h"
#include "server/sweeps/grid.h"

namespace epidis {
namespace {

struct AxisNumbers {
  std::string unit;
  std::vector<double> numbers;  ///< Empty unless every value is a number that converts to the unit.
};

std::string_view without_quotes(std::string_view value) {
  value = trimmed(value);
  const bool quoted =
      value.size() > 1 && value.front() == value.back() && (value.front() == '"' || value.front() == '\'');
  return quoted ? value.substr(1, value.size() - 2) : value;
}

AxisNumbers numbers_of(const v1::SweepAxis& axis) {
  try {
    AxisNumbers column{split_number(without_quotes(axis.values(0))).unit, {}};
    for (const std::string& value : axis.values()) {
      const Reading reading = split_number(without_quotes(value));
      if (reading.unit.empty() != column.unit.empty()) return {};
      column.numbers.push_back(column.unit.empty() ? reading.number
                                                   : parse_quantity(without_quotes(value), column.unit));
    }
    return column;
  } catch (const InputError&) {
    return {};
  }
}

v1::SweepTable outline_of(const v1::Sweep& sweep) {
  v1::SweepTable table;
  std::vector<AxisNumbers> columns;
  for (const v1::SweepAxis& axis : sweep.axes()) {
    v1::SweepKey& key = *table.add_keys();
    key.set_key(axis.key());
    key.set_unit(columns.emplace_back(numbers_of(axis)).unit);
  }
  for (int point = 0; point < point_count(sweep); ++point) {
    v1::SweepRow& row = *table.add_rows();
    for (const int place : places_at(sweep, point)) {
      const int axis = row.values_size();
      v1::SweepValue& value = *row.add_values();
      value.set_text(sweep.axes(axis).values(place));
      if (!columns[axis].numbers.empty()) value.set_number(columns[axis].numbers[place]);
    }
    for (int run = 0; run < jobs_per_point(sweep); ++run) row.add_job_ids();
  }
  return table;
}

/// An apostrophe makes a spreadsheet take as text what it would otherwise run.
std::string text_cell(std::string_view typed) {
  std::string text(trimmed(typed));
  if (text.find_first_of("=+-@") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  // Some locales part cells at a semicolon, quoted or not.
  return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}, {";=", ";'="}, {";+", ";'+"}, {";-", ";'-"}, {";@", ";'@"}}) +
         '"';
}

std::string number_cell(bool present, double value) { return present ? fmt::format("{:.12g}", value + 0.0) : ""; }

std::string header_line(const v1::SweepTable& table) {
  std::string line;
  for (const v1::SweepKey& key : table.keys()) {
    line += text_cell(key.unit().empty() ? key.key() : fmt::format("{} ({})", key.key(), key.unit())) + ',';
  }
  line += "succeeded";
  for (const std::string& quantity : table.quantities()) line += fmt::format(",{0},{0}_stderr,{0}_count", quantity);
  return line + '\n';
}

std::string row_line(const v1::SweepRow& row) {
  std::string line;
  for (const v1::SweepValue& value : row.values()) {
    line += (value.has_number() ? number_cell(true, value.number()) : text_cell(without_quotes(value.text()))) + ',';
  }
  line += std::to_string(row.jobs().succeeded());
  for (const v1::Statistic& statistic : row.statistics()) {
    line += fmt::format(",{},{},{}", number_cell(statistic.has_mean(), statistic.mean()),
                        number_cell(statistic.has_standard_error(), statistic.standard_error()), statistic.count());
  }
  return line + '\n';
}

}  // namespace

void TableBuilder::Moments::add(double value) {
  const double deviation = value - mean;
  mean += deviation / ++count;
  squared_deviations += deviation * (value - mean);
}

v1::Statistic TableBuilder::Moments::statistic() const {
  v1::Statistic statistic;
  statistic.set_count(count);
  if (count > 0) statistic.set_mean(mean);
  if (count > 1) statistic.set_standard_error(std::sqrt(squared_deviations / (count - 1) / count));
  return statistic;
}

TableBuilder::TableBuilder(const v1::Sweep& sweep, const std::vector<std::string>& quantities)
    : jobs_per_point_(jobs_per_point(sweep)), takes_all_(quantities.empty()), outline_(outline_of(sweep)) {
  try {
    for (const std::string& quantity : quantities) add_column(quantity_named(quantity));
  } catch (const UsageError& error) {
    throw Refusal(grpc::INVALID_ARGUMENT, error.what());
  }
}

void TableBuilder::add(const SweepMember& member) {
  const int point = member.index / jobs_per_point_;
  v1::SweepRow& row = *outline_.mutable_rows(point);
  row.set_job_ids(member.index % jobs_per_point_, std::to_string(member.id));
  add_jobs(*row.mutable_jobs(), member.state, 1);
  if (!member.summary) return;
  const std::string top_layer = fmt::format("layers.{}.", member.summary->layers_size());
  for (const auto& [quantity, value] : quantities_of(*member.summary)) {
    if (takes_all_ && !columns_.contains(quantity)) add_column(quantity);
    add_value(quantity, point, value);
    if (quantity.starts_with(top_layer)) add_value("top." + quantity.substr(top_layer.size()), point, value);
  }
}

v1::SweepTable TableBuilder::table() const {
  v1::SweepTable table = outline_;
  for (const std::string& quantity : table.quantities()) {
    auto row = table.mutable_rows()->begin();
    for (const Moments& moments : columns_.at(quantity)) *(row++)->add_statistics() = moments.statistic();
  }
  return table;
}

void TableBuilder::add_column(const std::string& quantity) {
  constexpr int max_statistics = 1'000'000;
  if (outline_.quantities_size() >= max_statistics / outline_.rows_size()) {
    throw Refusal(grpc::RESOURCE_EXHAUSTED,
                  "the table would hold more than a million statistics. Name fewer quantities.");
  }
  outline_.add_quantities(quantity);
  columns_.try_emplace(quantity, outline_.rows_size());
}

void TableBuilder::add_value(const std::string& quantity, int point, double value) {
  if (const auto column = columns_.find(quantity); column != columns_.end()) column->second[point].add(value);
}

std::string to_csv(const v1::SweepTable& table) {
  std::string text = header_line(table);
  for (const v1::SweepRow& row : table.rows()) text += row_line(row);
  return text;
}

}  // namespace epidis
