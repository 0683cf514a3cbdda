#pragma once

#include <string>
#include <vector>

#include "client/cli/commands.h"

namespace epidis {

struct OptionSyntax {
  std::string name;   ///< With its dashes. Empty for a positional argument.
  std::string value;  ///< What the help calls its value, such as "DIR". Empty for a flag.
};

struct CommandSyntax {
  std::string name;  ///< Empty for the program itself.
  std::vector<OptionSyntax> options;
  std::vector<CommandSyntax> commands;
};

/// Prints a script that teaches bash the commands, their options and their values.
void completion_command(const CommandSyntax& program, Format format);

}  // namespace epidis
