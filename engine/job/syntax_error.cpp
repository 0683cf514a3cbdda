#include "engine/job/syntax_error.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <optional>

#include "engine/crystal/notation.h"

namespace epidis {
namespace {

/// No job has this key, so it marks the line of the error.
constexpr std::string_view marker = "the line of the error";

/// The keys from `node` down to the table that holds the marker, each followed by a dot.
std::optional<std::string> path_to_marker(const toml::node& node) {
  if (const toml::array* items = node.as_array(); items != nullptr && !items->empty()) {
    if (const auto path = path_to_marker(items->back())) return fmt::format("{}.{}", items->size(), *path);
  } else if (const toml::table* table = node.as_table()) {
    if (table->contains(marker)) return "";
    for (const auto& [name, child] : *table) {
      if (const auto path = path_to_marker(child)) return fmt::format("{}.{}", name.str(), *path);
    }
  }
  return std::nullopt;
}

/// That of the table which is open at the end of `before`. Nothing within a value of several lines.
std::optional<std::string> path_after(std::string_view before) {
  try {
    return path_to_marker(toml::parse(fmt::format("{}'{}' = 0", before, marker)));
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

}  // namespace

SyntaxAdvice advise_on_syntax(std::string_view text, std::size_t line, std::string_view description) {
  std::size_t start = 0;
  for (std::size_t number = 1; number < line; ++number) start = std::min(text.find('\n', start), text.size() - 1) + 1;
  const std::string_view content = trimmed(text.substr(start, text.find_first_of("#\n", start) - start));
  const std::size_t mark = std::min(content.find_first_of("=:"), content.size());
  const std::string_view name = trimmed(content.substr(0, mark));
  const std::string_view value = trimmed(content.substr(std::min(mark + 1, content.size())));
  const bool is_header = content.starts_with('[');
  const auto path = mark < content.size() && !is_header ? path_after(text.substr(0, start)) : std::nullopt;

  SyntaxAdvice advice{path ? *path + std::string(name) : "",
                      "Check the brackets, commas and quotes, as in count = { a = 9 } or rate = \"2 um/h\""};
  if (description.find("redefine") != std::string_view::npos) {
    advice.suggestion = is_header ? "Give a table once, or start every entry of a list with double brackets"
                                  : "Give the key once; its letter case makes no difference";
  } else if (content.starts_with("{\\rtf")) {
    advice.suggestion = "Save the job as plain text, not as rich text";
  } else if (content.starts_with("//") || content.starts_with(';') || content.starts_with('%')) {
    advice = {"", "Start a comment with #"};
  } else if (path && content[mark] == ':') {
    advice.suggestion = "Put = between a key and its value";
  } else if (path && value.empty()) {
    advice.suggestion = "Give it a value, or remove the line";
  } else if (path && value.find_first_of("\"'{") == std::string_view::npos && !value.starts_with('[')) {
    advice.suggestion = fmt::format("Put text and quantities in quotes, as in {} = \"{}\"", name, value);
  } else if (value.find('\\') != std::string_view::npos) {
    advice.suggestion = "Put text that holds a backslash in single quotes";
  }
  return advice;
}

}  // namespace epidis
