#include "server/common/text.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <system_error>

#include "engine/job/text.h"

namespace epidis {
namespace {

/// The length of the first character of `text`, or zero if it is a control character or not UTF-8.
std::size_t printable_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return absl::ascii_isprint(lead) ? 1 : 0;
  const std::string_view character = text.substr(0, std::countl_one(lead));
  if (valid_utf8_length(character) < character.size()) return 0;
  // Terminals obey U+0080 to U+009F as they do the ASCII controls.
  const bool control = lead == 0xc2 && static_cast<unsigned char>(character[1]) < 0xa0;
  return control ? 0 : character.size();
}

std::string escape(std::string_view text, bool keep_line_breaks) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = keep_line_breaks && text.front() == '\n' ? 1 : printable_length(text);
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

}  // namespace

std::string escaped(std::string_view text) { return escape(text, false); }

std::string escaped_lines(std::string_view text) { return escape(text, true); }

bool is_printable_ascii(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isprint); }

bool is_plain_file_name(std::string_view name) {
  constexpr std::size_t max_length = 200;
  const auto allowed = [](unsigned char c) { return absl::ascii_isalnum(c) || c == '_' || c == '-' || c == '.'; };
  return !name.empty() && name.size() <= max_length && name.front() != '.' && std::ranges::all_of(name, allowed);
}

std::string random_token() {
  std::array<std::uint64_t, 2> words{};
  if (getentropy(words.data(), sizeof(words)) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot get random bytes");
  }
  return fmt::format("{:016x}{:016x}", words[0], words[1]);
}

}  // namespace epidis
