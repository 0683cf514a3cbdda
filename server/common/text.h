#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>

namespace epidis {

/// Valid UTF-8 on one line, safe for a terminal or a log: control characters and stray bytes become `\xNN`.
[[nodiscard]] std::string escaped(std::string_view text);

/// The same, but line breaks stay.
[[nodiscard]] std::string escaped_lines(std::string_view text);

[[nodiscard]] bool is_printable_ascii(std::string_view text);

/// Whether a result file may have this name. Such a name cannot lead out of a folder.
[[nodiscard]] bool is_plain_file_name(std::string_view name);

/// 128 bits from the system's secure generator, in hexadecimal.
[[nodiscard]] std::string random_token();

/// Nothing unless the whole of `text` is a number that fits the type.
template <typename Integer>
[[nodiscard]] std::optional<Integer> parse_integer(std::string_view text) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace epidis
