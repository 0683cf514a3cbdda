#include "client/fit/csv.h"

#include <algorithm>
#include <optional>

#include "engine/crystal/notation.h"

namespace epidis::fit {
namespace {

constexpr std::size_t none = std::string_view::npos;

bool is_space(char c) { return c == ' '; }

bool at_end_of_cell(std::string_view text, std::string_view separator) {
  if (text.empty() || text.front() == '\n') return true;
  if (!text.starts_with(separator)) return false;
  return separator != any_spaces || !(text.starts_with(" (") || text.starts_with(" ["));
}

std::optional<std::string> consume_quoted(std::string_view& text, std::string_view separator) {
  std::string_view rest = text;
  if (!consume(rest, "\"")) return std::nullopt;
  std::string cell;
  for (bool doubled = true; doubled;) {
    const std::size_t quote = rest.find('"');
    if (quote == none) return std::nullopt;
    cell += rest.substr(0, quote);
    rest.remove_prefix(quote + 1);
    doubled = consume(rest, "\"");
    if (doubled) cell += '"';
  }
  while (!at_end_of_cell(rest, separator)) {
    if (!consume(rest, " ")) return std::nullopt;
  }
  text = rest;
  return cell;
}

std::string consume_cell(std::string_view& text, std::string_view separator) {
  consume_while(text, is_space);
  std::optional<std::string> cell = consume_quoted(text, separator);
  if (!cell) {
    std::size_t length = 0;
    while (!at_end_of_cell(text.substr(length), separator)) ++length;
    cell = text.substr(0, length);
    text.remove_prefix(length);
  }
  return std::string(trimmed(*cell));
}

}  // namespace

std::vector<Row> split_rows(std::string_view text, std::string_view separator) {
  std::vector<Row> rows;
  std::size_t line = 1;
  while (!text.empty()) {
    const std::string_view start = text;
    Row row{line, {}};
    do {
      row.cells.push_back(consume_cell(text, separator));
    } while (consume(text, separator));
    consume(text, "\n");
    line += std::ranges::count(start.substr(0, start.size() - text.size()), '\n');
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace epidis::fit
