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

constexpr const char* general_advice =
    "Check the brackets, commas and quotes, as in count = { a = 9 } or rate = \"2 um/h\"";

std::string advise_on_line(std::string_view content) {
  if (content.starts_with("{\\rtf")) return "Save the job as plain text, not as rich text";
  if (content.starts_with("[materials.")) return "Put the name in quotes, as in [materials.\"Al0.87Ga0.13N\"]";
  if (content.empty() || is_digit(content.front()) || content.find_first_of("[]{}") != std::string_view::npos) {
    return general_advice;
  }
  return "Write key = value, or start the line with # if it is a comment";
}

std::string advise_on_value(std::string_view name, std::string value) {
  if (value.empty()) return "Give it a value, or remove the line";
  if (value.find('\\') != std::string::npos) return "Put text that holds a backslash in single quotes";
  if (std::ranges::count(value, '"') % 2 != 0) return "Close the quotes";
  if (value.starts_with('{')) return general_advice;
  // Indices such as [11-20] look like a list, but one without commas.
  if (value.starts_with('[') && (value.find(',') != std::string::npos || !value.ends_with(']'))) {
    return "Part the values of a list with commas, write numbers as in -0.5, and put text and quantities in quotes";
  }
  std::erase_if(value, [](char c) { return c == '"' || c == '\''; });
  return fmt::format("Put text and quantities in quotes, as in {} = \"{}\"", name, value);
}

}  // namespace

SyntaxAdvice advise_on_syntax(std::string_view text, std::size_t line, std::string_view description) {
  std::size_t start = 0;
  for (std::size_t number = 1; number < line; ++number) start = std::min(text.find('\n', start), text.size() - 1) + 1;
  const std::string_view content = trimmed(text.substr(start, text.find_first_of("#\n", start) - start));
  const bool repeated = description.find("redefine") != std::string_view::npos;
  const std::size_t mark = content.find_first_of("=:");
  const bool has_key = mark != std::string_view::npos && (is_letter(content.front()) || content.front() == '"');
  const auto path = has_key ? path_after(text.substr(0, start)) : std::nullopt;
  if (!path) {
    return {"", repeated ? "Give a table once, or start every entry of a list with double brackets"
                         : advise_on_line(content)};
  }

  const std::string_view name = trimmed(content.substr(0, mark));
  const std::string key = *path + std::string(name);
  if (repeated) return {key, "Give the key once; its letter case makes no difference"};
  if (content[mark] == ':') return {key, "Put = between a key and its value"};
  if (!path_after(fmt::format("{} = 0\n", name))) return {key, "Write the key in plain letters, with _ for a space"};
  return {key, advise_on_value(name, std::string(trimmed(content.substr(mark + 1))))};
}

}  // namespace epidis
