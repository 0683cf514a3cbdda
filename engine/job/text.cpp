#include "engine/job/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>
#include <tuple>
#include <utility>

#include "engine/crystal/notation.h"
#include "engine/crystal/unicode.h"

namespace epidis {
namespace {

using namespace std::string_view_literals;

constexpr const char* save_as_utf8 = "Save the job as plain text in UTF-8";

struct Encoding {
  const char* name;
  std::string_view mark;
  /// How a file without the mark starts, since TOML starts with an ASCII character: "x" is any byte but zero.
  std::string_view zeros;
};

// The mark of UTF-16LE is the start of that of UTF-32LE.
constexpr auto encodings = std::to_array<Encoding>({{"UTF-32LE", "\xff\xfe\0\0"sv, "x000"},
                                                    {"UTF-32BE", "\0\0\xfe\xff"sv, "000x"},
                                                    {"UTF-16LE", "\xff\xfe", "x0"},
                                                    {"UTF-16BE", "\xfe\xff", "0x"},
                                                    {"UTF-8", "\xef\xbb\xbf", "no"}});

/// The encoding that the start of `bytes` shows. Removes the byte-order mark.
const char* consume_mark(std::string_view& bytes) {
  std::string zeros;
  for (const char byte : bytes.substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
  for (const Encoding& encoding : encodings) {
    if (consume(bytes, encoding.mark) || zeros.starts_with(encoding.zeros)) return encoding.name;
  }
  return nullptr;
}

std::string with_line_feeds(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      result += text[i];
    } else if (text.substr(i + 1, 1) != "\n") {
      result += '\n';
    }
  }
  return result;
}

/// As much as is valid. `bytes` keeps the rest.
std::string convert(std::string_view& bytes, const char* encoding) {
  // No character of these encodings grows more than threefold.
  std::string text(3 * bytes.size(), '\0');
  std::string input(bytes);
  char *from = input.data(), *to = text.data();
  std::size_t unread = input.size(), room = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw std::system_error(errno, std::generic_category(), std::string("this system cannot convert ") + encoding);
  }
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  bytes.remove_prefix(bytes.size() - unread);
  text.resize(text.size() - room);
  return text;
}

/// Whether some character looks like the UTF-8 of a Latin or Greek letter or of a symbol. Other sequences arise by
/// chance in Windows-1252, as from "Å³".
bool has_utf8_symbols(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::string_view character = take_character(bytes).bytes();
    if (character.size() > 1 && "\xc2\xc3\xcc\xce\xe2"sv.find(character.front()) != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace

TextError::TextError(std::string_view before, const std::string& cause, std::string suggestion)
    : InputError(cause, std::move(suggestion)), line_(1 + std::ranges::count(with_line_feeds(before), '\n')) {}

std::size_t valid_utf8_length(std::string_view bytes) {
  std::string_view rest = bytes;
  while (!rest.empty() && Character(rest).is_valid()) std::ignore = take_character(rest);
  return bytes.size() - rest.size();
}

bool is_windows_1252(std::string_view bytes) {
  return consume_mark(bytes) == nullptr && valid_utf8_length(bytes) < bytes.size() && !has_utf8_symbols(bytes);
}

std::string decode_text(std::string_view bytes) {
  const bool legacy = is_windows_1252(bytes);
  const char* const marked = consume_mark(bytes);
  const std::string encoding = legacy ? "Windows-1252" : marked != nullptr ? marked : "UTF-8";
  std::string text;
  if (encoding == "UTF-8") {
    text = bytes.substr(0, valid_utf8_length(bytes));
    bytes.remove_prefix(text.size());
  } else {
    text = convert(bytes, encoding.c_str());
  }
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw TextError(text.substr(0, zero), "this is not plain text, as it holds a zero byte", save_as_utf8);
  }
  if (!bytes.empty()) {
    throw TextError(text,
                    legacy ? "the text is not in UTF-8, UTF-16 or Windows-1252"
                           : "the text is in " + encoding + " elsewhere, but not here",
                    save_as_utf8);
  }
  return with_line_feeds(text);
}

bool is_plain_text(std::string_view text) {
  while (!text.empty()) {
    const Character character = take_character(text);
    if (!character.is_valid() || character.is_control()) return false;
  }
  return true;
}

void check_text_length(std::string_view text) {
  constexpr std::size_t max_bytes = 200;
  if (text.size() <= max_bytes) return;
  throw InputError("the text is too long", "Keep it within " + std::to_string(max_bytes) + " bytes");
}

std::string printable(std::string_view text) {
  constexpr std::size_t max_length = 400;
  std::string shown;
  while (!text.empty() && shown.size() < max_length) {
    const std::string_view character = take_character(text).bytes();
    shown += is_plain_text(character) ? character : "?";
  }
  return text.empty() ? shown : shown + "...";
}

}  // namespace epidis
