#include "client/fit/table.h"

#include <algorithm>
#include <span>

#include "client/fit/amount.h"
#include "engine/crystal/notation.h"

namespace epidis::fit {
namespace {

using Role = Column::Role;

/// No instrument writes more, and a file without a header is then refused quickly.
constexpr std::size_t most_rows_above = 500, most_columns = 200;

std::vector<Column> columns_of(const Row& row, const std::vector<Renaming>& renamings) {
  std::vector<Column> columns;
  columns.reserve(row.cells.size());
  for (const std::string& cell : row.cells) columns.push_back(column_for(cell, renamings));
  return columns;
}

bool is_row_of_units(const Row& row, const std::vector<Column>& columns) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string unit = unbracketed(row.cell(i));
    if (columns[i].role != Role::value || unit.empty() || !is_unit_of(unit, columns[i].observable.unit())) continue;
    // "1/km" and "10^9 cm^-2" are units, but "6.7 deg" is a value.
    const bool is_value = starts_with_number(unit) && !unit.starts_with("1/") && !unit.starts_with("10^");
    if (!is_value) return true;
  }
  return false;
}

/// Whether the first of `rows` to have anything under a column of measurements has a measurement there.
bool measurements_follow(std::span<const Row> rows, const std::vector<Column>& columns) {
  for (const Row& row : rows) {
    bool has_text = false;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!columns[i].has_measurements() || is_missing(row.cell(i))) continue;
      if (columns[i].role == Role::file || starts_with_number(row.cell(i))) return true;
      has_text = true;
    }
    if (has_text) return false;
  }
  return false;
}

std::optional<DataTable> table_under(std::span<const Row> rows, std::string_view separator,
                                     const std::vector<Renaming>& renamings) {
  if (rows.front().cells.size() > most_columns) return std::nullopt;
  DataTable table{rows.front().line, columns_of(rows.front(), renamings), {}, separator};
  if (std::ranges::none_of(table.columns, &Column::has_measurements)) return std::nullopt;
  // Such as "Curvature; 12.5" in a preamble.
  if (std::ranges::any_of(table.columns, [](const Column& column) {
        return !column.renamed && starts_with_number(column.header) && std::ranges::none_of(column.header, is_letter);
      })) {
    return std::nullopt;
  }
  rows = rows.subspan(1);
  if (!rows.empty() && is_row_of_units(rows.front(), table.columns)) {
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      const std::string unit = rows.front().cell(i);
      if (table.columns[i].unit.empty() && !is_missing(unit)) table.columns[i].unit = unbracketed(unit);
    }
    rows = rows.subspan(1);
  }
  if (!measurements_follow(rows, table.columns)) return std::nullopt;
  table.rows.assign(rows.begin(), rows.end());
  return table;
}

std::optional<DataTable> first_table(std::string_view text, std::string_view separator,
                                     const std::vector<Renaming>& renamings) {
  std::vector<Row> rows = split_rows(text, separator);
  for (std::size_t i = 0; i < std::min(rows.size(), most_rows_above); ++i) {
    // Between spaces, the sign of a comment is a cell of its own.
    if (separator.starts_with(' ') && rows[i].cells.size() > 1 && rows[i].cells.front() == "#") {
      rows[i].cells.erase(rows[i].cells.begin());
    }
    if (auto table = table_under(std::span(rows).subspan(i), separator, renamings)) return table;
  }
  return std::nullopt;
}

/// Spaces also part the words of a name, so they count only if they split the numbers as they split the header.
std::ptrdiff_t merit_of(const DataTable& table) {
  if (table.separator.starts_with(' ') && table.rows.front().cells.size() != table.columns.size()) return 0;
  return std::ranges::count_if(table.columns, [](const Column& column) { return column.role != Role::unknown; });
}

}  // namespace

std::optional<DataTable> find_table(std::string_view text, const std::vector<Renaming>& renamings) {
  std::optional<DataTable> best;
  for (const std::string_view separator : separators) {
    std::optional<DataTable> table = first_table(text, separator, renamings);
    if (table && merit_of(*table) > (best ? merit_of(*best) : 0)) best = std::move(table);
  }
  return best;
}

bool is_missing(std::string_view cell) {
  constexpr std::string_view words = "||-|--|---|n/a|na|n.a.|nan|-nan|#n/a|#nv|null|none|";
  return words.find("|" + lower_case(plain_notation(cell)) + "|") != std::string_view::npos;
}

}  // namespace epidis::fit
