#pragma once

#include <string>
#include <string_view>

namespace epidis {

/// Respells what people type for TOML, and leaves every line where it is. Outside strings and comments,
///  - keys go to lower case, except the names under `materials`, and `a+c` gets its quotes;
///  - typeset spaces, minus signs and quotes become plain, and so do `True` and `NaN`;
///  - a number with a comma gets quotes, unless it is in a list, where a comma parts values.
///
/// `text` is UTF-8 with LF. What is not understood stays, for the TOML parser to refuse. Throws `TextError`.
[[nodiscard]] std::string strict_toml(std::string_view text);

}  // namespace epidis
