#include "engine/crystal/notation.h"

#include <array>
#include <optional>
#include <span>

namespace epidis {
namespace {

struct Spelling {
  std::string_view typeset;
  std::string_view plain;
};

// Escapes tell apart the characters that look alike: the minus and dash, the spaces, two mus and two angstroms.
constexpr auto symbols = std::to_array<Spelling>({{"\u2212", "-"},
                                                  {"\u2013", "-"},
                                                  {"\u00a0", " "},
                                                  {"\u202f", " "},
                                                  {"\u2009", " "},
                                                  {"\t", " "},
                                                  {"\u00b5", "u"},
                                                  {"\u03bc", "u"},
                                                  {"\u00c5", "angstrom"},
                                                  {"\u212b", "angstrom"},
                                                  {"°", "deg"},
                                                  {"℃", "degC"},
                                                  {"A\u030a", "angstrom"},
                                                  {"·", " "},
                                                  {"₀", "0"},
                                                  {"₁", "1"},
                                                  {"₂", "2"},
                                                  {"₃", "3"},
                                                  {"₄", "4"},
                                                  {"₅", "5"},
                                                  {"₆", "6"},
                                                  {"₇", "7"},
                                                  {"₈", "8"},
                                                  {"₉", "9"}});

constexpr auto superscripts = std::to_array<Spelling>({{"⁻", "-"}, {"¹", "1"}, {"²", "2"}, {"³", "3"}});

std::optional<std::string_view> consume_any(std::string_view& text, std::span<const Spelling> spellings) {
  for (const Spelling& spelling : spellings) {
    if (consume(text, spelling.typeset)) return spelling.plain;
  }
  return std::nullopt;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

std::string plain_notation(std::string_view text) {
  std::string plain;
  bool raised = false;
  while (!text.empty()) {
    const auto superscript = consume_any(text, superscripts);
    if (superscript) {
      if (!raised) plain += '^';
      plain += *superscript;
    } else if (const auto symbol = consume_any(text, symbols)) {
      plain += *symbol;
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
    raised = superscript.has_value();
  }
  return std::string(trimmed(plain));
}

bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

}  // namespace epidis
