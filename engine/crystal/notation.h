#pragma once

#include <string>
#include <string_view>

namespace epidis {

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
[[nodiscard]] constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
[[nodiscard]] constexpr bool is_letter(char c) { return is_upper(c) || is_lower(c); }

/// What `plain_notation` makes of every bar over the character before it.
inline constexpr std::string_view overbar = "\u0305";

/// Without spaces, tabs and line ends around it.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// Changes only ASCII letters.
[[nodiscard]] std::string lower_case(std::string_view text);

/// Trims `text` and spells typeset characters in ASCII: "µm h⁻¹" becomes "um h^-1", and "Si₀.₈" becomes "Si0.8".
[[nodiscard]] std::string plain_notation(std::string_view text);

/// Removes `prefix` from the start of `text` if it is there.
bool consume(std::string_view& text, std::string_view prefix);

/// Removes and returns the characters at the start of `text` that pass `test`.
std::string_view consume_while(std::string_view& text, bool (*test)(char));

}  // namespace epidis
