#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "client/cli/commands.h"
#include "client/cli/examples.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "engine/crystal/notation.h"
#include "engine/job/suggestion.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// The comment at its top, as one line.
std::string description_of(const Example& example) {
  std::vector<std::string_view> lines;
  for (std::string_view text = example.text; consume(text, "#"); consume(text, "\n")) {
    lines.push_back(trimmed(consume_while(text, [](char c) { return c != '\n'; })));
  }
  return fmt::format("{}", fmt::join(lines, " "));
}

Example example_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Example& example : examples()) {
    if (example.name == lower_case(name)) return example;
    names.emplace_back(example.name);
  }
  throw UsageError(with_suggestion("--example: there is no \"" + name + "\"", suggest(name, names)));
}

/// Otherwise `epidis new gan-on-si` would write the main example under the name of another.
void refuse_name_of_example(const fs::path& file) {
  for (const Example& example : examples()) {
    if (file != example.name) continue;
    throw UsageError(
        fmt::format("{0} is an example, not a file. Run `epidis new {0}.toml --example {0}`.", example.name));
  }
}

void write_new_file(const fs::path& file, std::string_view text) {
  const auto failure = [&](int code) {
    return fmt::format("cannot write {}: {}. Choose another name.", file.string(),
                       std::generic_category().message(code));
  };
  // "x" refuses a file that exists.
  std::FILE* stream = std::fopen(file.c_str(), "wx");
  if (stream == nullptr) throw UsageError(failure(errno));
  const bool written = std::fwrite(text.data(), 1, text.size(), stream) == text.size();
  if (std::fclose(stream) == 0 && written) return;
  const int code = errno;
  fs::remove(file);
  throw std::runtime_error(failure(code));
}

}  // namespace

void new_command(const std::string& example, const fs::path& file, Format format) {
  const auto [name, text] = example_named(example);
  refuse_name_of_example(file);
  if (!file.empty()) write_new_file(file, text);
  if (format == Format::json) {
    print_json({{"example", name}, {"file", file.empty() ? Json() : Json(file.string())}, {"text", text}});
  } else if (file.empty()) {
    std::cout << text;
  } else {
    std::cout << fmt::format("Wrote the example {} to {}. Edit it, then pass it to `epidis check` and `epidis run`.\n",
                             name, escaped(file.string()));
  }
}

void list_examples_command(Format format) {
  Json list = Json::array();
  Table rows;
  for (const Example& example : examples()) {
    const std::string description = description_of(example);
    list.push_back({{"example", example.name}, {"description", description}});
    rows.push_back({std::string(example.name), description.substr(0, description.find(". "))});
  }
  if (format == Format::json) return print_json(list);
  std::cout << format_table(rows);
}

}  // namespace epidis
