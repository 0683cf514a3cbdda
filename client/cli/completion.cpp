#include "client/cli/completion.h"

#include <fmt/format.h>

#include "client/cli/examples.h"
#include "client/cli/json.h"
#include "engine/job/keys.h"
#include "engine/materials/names.h"

namespace epidis {
namespace {

constexpr const char* script_start =
    R"bash(# Completion of epidis for bash. Load it with: source <(epidis completion bash)
_epidis_offer() {
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$word")
}

_epidis_offer_paths() {
  compopt -o filenames 2>/dev/null
  _epidis_offer "$@"
}

_epidis() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=
  ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}
  ((COMP_CWORD > 2)) && [[ $command == token ]] && command+=/${COMP_WORDS[2]}
  COMPREPLY=()
  # Bash makes a word of every "=". What follows one is completed only as the value of an option.
  if [[ $word == = ]]; then
    word=
    [[ $before == --* ]] || return 0
  elif [[ $before == = ]]; then
    before=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $before == --* ]] || return 0
  fi
  case $command:$before:$word in
)bash";

constexpr const char* script_end = R"bash(  esac
}

complete -F _epidis epidis
)bash";

std::string offer_words(const std::vector<std::string>& words) {
  return fmt::format("_epidis_offer -W '{}'", fmt::join(words, " "));
}

/// Empty for a value that cannot be guessed.
std::string offer_values(const std::string& value) {
  if (value == "FILE") return "_epidis_offer_paths -d; _epidis_offer_paths -f -X '!*.[tT][oO][mM][lL]'";
  if (value == "DATA") return "_epidis_offer_paths -d; _epidis_offer_paths -f -X '!*.data'";
  if (value == "CSV") return "_epidis_offer_paths -f";
  if (value == "DIR") return "_epidis_offer_paths -d";
  if (value == "KEY=VALUE" || value == "KEY=VALUES")
    return "compopt -o nospace 2>/dev/null; " + offer_words(settable_keys()) + " -S =";
  if (value == "MATERIAL") return offer_words(built_in_names());
  if (value == "STATE") return offer_words({"queued", "running", "succeeded", "failed", "cancelled"});
  if (value == "ROLE") return offer_words({"user", "admin", "worker"});
  if (value == "SHELL") return offer_words({"bash"});
  if (value != "EXAMPLE") return "";
  std::vector<std::string> names;
  for (const Example& example : examples()) names.emplace_back(example.name);
  return offer_words(names);
}

/// `path` is "run" or "token/create", and empty for the program itself.
std::string cases_of(const CommandSyntax& command, const std::string& path) {
  std::string cases;
  std::vector<std::string> names;
  for (const CommandSyntax& part : command.commands) {
    names.push_back(part.name);
    cases += cases_of(part, path.empty() ? part.name : fmt::format("{}/{}", path, part.name));
  }
  // For a word that is no option and no option's value.
  std::string otherwise = names.empty() ? "" : offer_words(names);
  names.clear();
  for (const auto& [name, value] : command.options) {
    if (name.empty()) {
      otherwise = offer_values(value);
      continue;
    }
    names.push_back(name);
    if (!value.empty()) cases += fmt::format("    {}:{}:*) {} ;;\n", path, name, offer_values(value));
  }
  return fmt::format("{0}    {1}:*:-*) {2} ;;\n    {1}:*) {3} ;;\n", cases, path, offer_words(names), otherwise);
}

}  // namespace

void completion_command(const CommandSyntax& program, Format format) {
  const std::string script = script_start + cases_of(program, "") + script_end;
  if (format == Format::json) return print_json({{"shell", "bash"}, {"script", script}});
  std::cout << script;
}

}  // namespace epidis
