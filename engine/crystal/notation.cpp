#include "engine/crystal/notation.h"

#include <algorithm>
#include <array>
#include <optional>

#include "engine/crystal/unicode.h"

namespace epidis {
namespace {

struct Spelling {
  std::string_view typeset;
  std::string_view plain;
};

// Those that Unicode does not derive from ASCII. Escapes tell apart the characters that look alike.
constexpr auto symbols = std::to_array<Spelling>({
    {"\u03bc", "u"},
    {"\u00c5ngström", "angstrom"},
    {"ångström", "angstrom"},
    {"\u00c5", "angstrom"},
    {"\u212b", "angstrom"},
    {"A\u030a", "angstrom"},
    {"å", "angstrom"},
    {"\u0173", "angstrom^3"},  // The two bytes of "Å³" in Windows-1252 are also this one letter in UTF-8.
    {"\u212a", "K"},
    {"\u00b0", "deg"},
    {"\u00ba", "deg"},  // The ordinal sign and the ring stand in for the degree on many keyboards.
    {"\u02da", "deg"},
    {"\u00b7", "*"},
    {"\u22c5", "*"},
    {"\u2219", "*"},
    {"\u00d7", "*"},
    {"\u2044", "/"},
    {"\u2215", "/"},
    {"\u2019", "'"},
    {"\u27e8", "<"},
    {"\u27e9", ">"},
    {"\u0304", overbar},
});

std::optional<std::string_view> consume_symbol(std::string_view& text) {
  for (const Spelling& spelling : symbols) {
    if (consume(text, spelling.typeset)) return spelling.plain;
  }
  return std::nullopt;
}

void append_plain(std::string_view text, std::string& plain);

void append_plain(const Character& character, std::string& plain) {
  if (character.is_space()) {
    plain += ' ';
  } else if (character.is_minus()) {
    plain += '-';
  } else if (const auto form = character.ordinary_form()) {
    // The space keeps "1½" from becoming "11/2".
    if (character.is_fraction()) plain += ' ';
    append_plain(*form, plain);
  } else {
    plain += character.bytes();
  }
}

void append_plain(std::string_view text, std::string& plain) {
  bool raised = false;
  while (!text.empty()) {
    if (const auto symbol = consume_symbol(text)) {
      plain += *symbol;
      raised = false;
    } else if (const Character character = take_character(text); !character.is_invisible()) {
      if (character.is_superscript() && !raised) plain += '^';
      raised = character.is_superscript();
      append_plain(character, plain);
    }
  }
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string plain_notation(std::string_view text) {
  std::string plain;
  append_plain(text, plain);
  return std::string(trimmed(plain));
}

std::string_view consume_while(std::string_view& text, bool (*test)(char)) {
  const std::string_view run = text.substr(0, std::ranges::find_if_not(text, test) - text.begin());
  text.remove_prefix(run.size());
  return run;
}

bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

}  // namespace epidis
