#include "client/fit/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "engine/crystal/input_error.h"

namespace epidis::fit {
namespace {

using Role = Column::Role;

std::optional<std::size_t> only_column(const std::vector<Column>& columns, Role role) {
  const auto first = std::ranges::find(columns, role, &Column::role);
  if (first == columns.end()) return std::nullopt;
  if (const auto second = std::ranges::find(first + 1, columns.end(), role, &Column::role); second != columns.end()) {
    throw InputError(
        fmt::format("the columns \"{}\" and \"{}\" stand for the same thing", first->header, second->header),
        fmt::format("Leave one out with --column '{}=ignore'", second->header));
  }
  return first - columns.begin();
}

/// A thickness is how far one film has grown if the curvature is given with it. Else it may be that of each sample.
std::optional<std::size_t> axis_of(const std::vector<Column>& columns) {
  if (const auto time = only_column(columns, Role::time)) return time;
  const auto thickness = only_column(columns, Role::thickness);
  const auto is_measured_in_situ = [](const Column& column) {
    const std::string name = column.role == Role::value ? column.observable.name() : "";
    return name.starts_with("curvature") || name == "stress_thickness";
  };
  if (!thickness || columns[*thickness].renamed || std::ranges::any_of(columns, is_measured_in_situ)) return thickness;
  throw InputError(
      fmt::format("\"{}\" could be the thickness of each sample, or how far one has grown", columns[*thickness].header),
      fmt::format("Say which, with --column '{0}=step.1.thickness' or --column '{0}=thickness'",
                  columns[*thickness].header));
}

void check_meaning(const Column& column, bool is_trace) {
  if (column.role == Role::vague) {
    throw InputError(fmt::format("\"{}\" could be the true angle or the one seen in a TEM foil", column.header),
                     fmt::format("Say which, with --column '{0}=inclination' or --column '{0}=projected_inclination'",
                                 column.header));
  }
  if (column.role == Role::recipe && !is_trace) {
    throw InputError(fmt::format("\"{}\" does not say which value of the recipe it is", column.header),
                     fmt::format("Give its key, as in --column '{0}=step.1.temperature', or use --column '{0}=ignore'",
                                 column.header));
  }
  if (column.role == Role::value && is_trace && !column.observable.has_history()) {
    throw InputError(fmt::format("\"{}\" is known only at the end of a job, but the table is a trace", column.header),
                     "Put it in a table without a column of time or thickness");
  }
}

/// An uncertainty that names no quantity belongs to the column before it.
void attach_error(std::size_t error, Layout& layout) {
  Column& column = layout.columns[error];
  const auto belongs = [&](const Layout::Measured& measured) {
    if (column.observable.quantity == nullptr) return measured.value + 1 == error;
    return layout.columns[measured.value].observable == column.observable && !measured.error;
  };
  const auto owner = std::ranges::find_if(layout.measured, belongs);
  if (owner == layout.measured.end()) {
    throw InputError(
        fmt::format("the uncertainty \"{}\" follows no column of measurements", column.header),
        fmt::format("Name its quantity, as in --column '{0}=curvature error', or use --column '{0}=ignore'",
                    column.header));
  }
  owner->error = error;
  if (column.unit.empty()) column.unit = layout.columns[owner->value].unit;
}

void find_decimal_mark(const DataTable& table, Layout& layout) {
  std::set<DecimalMark> seen;
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    const Role role = layout.columns[i].role;
    if (role != Role::value && role != Role::error && role != Role::setting && i != layout.axis) continue;
    for (const Row& row : table.rows) {
      const DecimalMark mark = decimal_mark_in(row.cell(i));
      if (mark != DecimalMark::unknown) seen.insert(mark);
      if (mark == DecimalMark::comma) layout.has_decimal_commas[i] = true;
    }
  }
  if (seen.size() == 1) layout.decimal_mark = *seen.begin();
}

}  // namespace

Amount Layout::amount_in(std::string_view cell, std::size_t column) const {
  constexpr const char* advice = "Say what marks decimals, with --decimal point or --decimal comma";
  if (has_decimal_commas[column] && has_doubtful_point(cell)) {
    throw InputError(fmt::format("the point in \"{}\" could mark decimals or thousands", cell), advice);
  }
  Amount amount;
  try {
    amount = read_amount(cell, decimal_mark);
  } catch (const InputError& error) {
    const bool of_comma = std::string_view(error.what()).ends_with("decimals or thousands");
    throw InputError(error.what(), of_comma ? advice : error.suggestion());
  }
  const std::string& unit = columns[column].unit;
  if (amount.value.unit.empty()) amount.value.unit = unit.empty() && amount.error ? amount.error->unit : unit;
  if (amount.error && amount.error->unit.empty()) amount.error->unit = unit;
  return amount;
}

Layout lay_out(const DataTable& table, DecimalMark stated) {
  Layout layout{table.columns, {}, axis_of(table.columns), {}, stated, std::vector<bool>(table.columns.size())};
  std::ignore = only_column(layout.columns, Role::job);
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    const Column& column = layout.columns[i];
    check_meaning(column, layout.axis.has_value());
    if (column.role == Role::value) layout.measured.push_back({i});
    const bool is_unknown =
        column.role == Role::unknown || column.role == Role::recipe || column.role == Role::thickness;
    if (is_unknown && i != layout.axis && !column.header.empty()) layout.unused.push_back(column.header);
  }
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    if (layout.columns[i].role == Role::error) attach_error(i, layout);
  }
  if (stated == DecimalMark::unknown) find_decimal_mark(table, layout);
  return layout;
}

bool is_remark(const Row& row, const Layout& layout) {
  if (std::ranges::equal(row.cells, layout.columns, {}, {}, &Column::header)) return true;
  const std::string& first = row.cells.front();
  // A sample may be called "#12".
  if (first.starts_with('#') && layout.columns.front().role != Role::label && !is_missing(first)) return true;
  return row.cells.size() == 1 && layout.columns.size() > 1 && !starts_with_number(first) &&
         layout.columns.front().role != Role::file;
}

void check_width(const Row& row, const DataTable& table) {
  const bool spaced = table.separator.starts_with(' ');
  if (row.cells.size() == table.columns.size() || (!spaced && row.cells.size() < table.columns.size())) return;
  throw InputError(fmt::format("the row has {} cells, but the header has {}", row.cells.size(), table.columns.size()),
                   table.separator == "," ? "If commas also mark decimals, save the file with semicolons between cells"
                                          : "Give every column a header, and every row a cell for each");
}

bool is_plain_number(std::string_view cell) {
  return starts_with_number(cell) && cell.find_first_of("([{<") == std::string_view::npos;
}

}  // namespace epidis::fit
