#pragma once

#include <string>
#include <vector>

namespace epidis {

using Table = std::vector<std::vector<std::string>>;

/// Aligned columns of printable text, a line for each row.
[[nodiscard]] std::string format_table(const Table& rows);

/// "1 line" or "2 lines".
[[nodiscard]] std::string count_of(long count, const std::string& noun);

/// A message for the user on standard error. It may hold any bytes.
void print_note(const std::string& text);

}  // namespace epidis
