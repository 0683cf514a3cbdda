#include "engine/job/text.h"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/crystal/notation.h"

namespace epidis {
namespace {

/// The first code point that takes 1, 2, 3 and 4 bytes in UTF-8.
constexpr std::array<char32_t, 4> first_code{0, 0x80, 0x800, 0x10000};
constexpr char32_t last_code = 0x10ffff;
constexpr char32_t high_surrogate = 0xd800;
constexpr char32_t low_surrogate = 0xdc00;
constexpr char32_t surrogate_count = 0x400;

char32_t byte_at(std::string_view bytes, std::size_t index) { return static_cast<unsigned char>(bytes[index]); }

bool is_in_block(char32_t code, char32_t block) { return code >= block && code < block + surrogate_count; }

/// Of the character at the start of `bytes`. Zero if it is not valid.
std::size_t character_length(std::string_view bytes) {
  const auto length = static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(bytes.front())));
  if (length == 0) return 1;
  if (length == 1 || length > first_code.size() || length > bytes.size()) return 0;
  char32_t code = byte_at(bytes, 0) & (0x7fU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte_at(bytes, i) & 0xc0U) != 0x80) return 0;
    code = code << 6U | (byte_at(bytes, i) & 0x3fU);
  }
  const bool surrogate = is_in_block(code, high_surrogate) || is_in_block(code, low_surrogate);
  return code >= first_code[length - 1] && code <= last_code && !surrogate ? length : 0;
}

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 4> lead{0, 0xc0, 0xe0, 0xf0};
  auto trailing = std::ranges::upper_bound(first_code, code) - first_code.begin() - 1;
  text += static_cast<char>(lead[trailing] | code >> (6 * trailing));
  while (trailing-- > 0) text += static_cast<char>(0x80U | (code >> (6 * trailing) & 0x3fU));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit_at = [&](std::size_t i) -> char32_t {
    return byte_at(bytes, big_endian ? i : i + 1) << 8U | byte_at(bytes, big_endian ? i + 1 : i);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t code = unit_at(i);
    if (is_in_block(code, high_surrogate) && i + 3 < bytes.size() && is_in_block(unit_at(i + 2), low_surrogate)) {
      i += 2;
      code = first_code.back() + (code - high_surrogate) * surrogate_count + (unit_at(i) - low_surrogate);
    }
    append_utf8(text, code);
  }
  // Half a character stays invalid.
  if (bytes.size() % 2 != 0) text += '\xff';
  return text;
}

}  // namespace

std::size_t valid_utf8_length(std::string_view bytes) {
  std::size_t valid = 0;
  while (valid < bytes.size()) {
    const std::size_t length = character_length(bytes.substr(valid));
    if (length == 0) break;
    valid += length;
  }
  return valid;
}

std::string decode_text(std::string_view bytes) {
  if (consume(bytes, "\xff\xfe")) return from_utf16(bytes, false);
  if (consume(bytes, "\xfe\xff")) return from_utf16(bytes, true);
  // TOML starts with an ASCII character, so UTF-16 without a mark has a zero in one of its first two bytes.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return from_utf16(bytes, bytes[0] == 0);
  consume(bytes, "\xef\xbb\xbf");
  return std::string(bytes);
}

std::string printable(std::string_view text) {
  constexpr std::size_t max_length = 400;
  std::string shown;
  while (!text.empty() && shown.size() < max_length) {
    const std::size_t length = character_length(text);
    shown += length == 0 || is_control(text.front()) ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text.empty() ? shown : shown + "...";
}

}  // namespace epidis
