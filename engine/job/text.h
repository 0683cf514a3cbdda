#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace epidis {

/// The length of the longest start of `bytes` that is valid UTF-8.
[[nodiscard]] std::size_t valid_utf8_length(std::string_view bytes);

/// Drops a byte-order mark, and converts UTF-16 to UTF-8. Anything else, broken UTF-16 included, is left for
/// `valid_utf8_length` to judge.
[[nodiscard]] std::string decode_text(std::string_view bytes);

[[nodiscard]] constexpr bool is_control(char c) { return (c >= 0 && c < ' ') || c == '\x7f'; }

/// `text` as one line of valid UTF-8 of bounded length, for a message that repeats what the user typed.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace epidis
