#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace epidis::fit {

struct Row {
  std::size_t line = 0;            ///< Where it starts, from 1.
  std::vector<std::string> cells;  ///< Trimmed and unquoted, without the empty ones at the end.

  /// Empty past the end.
  [[nodiscard]] std::string cell(std::size_t column) const { return column < cells.size() ? cells[column] : ""; }
};

/// A run of spaces parts cells, except before a bracket, so that "Time (s)" stays whole.
inline constexpr std::string_view any_spaces = " ";
/// Only a longer run parts them, so that names may have several words.
inline constexpr std::string_view wide_spaces = "  ";

/// Of two that split a file equally well, the earlier is meant.
inline constexpr auto separators = std::to_array<std::string_view>({"\t", ";", "|", ",", any_spaces, wide_spaces});

/// The rows that are not empty. `text` has LF for its line ends. Quotes act as in RFC 4180, but one that does not
/// enclose a whole cell is an ordinary character, as in: 2" wafer.
[[nodiscard]] std::vector<Row> split_rows(std::string_view text, std::string_view separator);

}  // namespace epidis::fit
