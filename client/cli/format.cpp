#include "client/cli/format.h"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "server/common/text.h"

namespace epidis {
namespace {

/// Counts characters, which in UTF-8 are the bytes that do not continue another.
std::size_t width_of(const std::string& text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

std::string format_table(const Table& rows) {
  constexpr std::size_t gap = 2;
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], width_of(escaped(row[column])));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = escaped(row[column]);
      text += cell;
      if (column + 1 < row.size()) text.append(widths[column] - width_of(cell) + gap, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string count_of(long count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void print_note(const std::string& text) { std::cerr << escaped_lines(text) + '\n'; }

}  // namespace epidis
