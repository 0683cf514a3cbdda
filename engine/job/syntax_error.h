#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace epidis {

struct SyntaxAdvice {
  std::string key;  ///< The one on the line, as in `step.1.rate`. Empty if the line has none.
  std::string suggestion;
};

/// For a `text` that the TOML parser refused at `line`, counted from 1, with this `description`.
[[nodiscard]] SyntaxAdvice advise_on_syntax(std::string_view text, std::size_t line, std::string_view description);

}  // namespace epidis
