#pragma once

#include <string>
#include <string_view>

namespace epidis {

/// A number, and in plain notation what follows it.
struct Reading {
  double number = 0;
  std::string unit;
};

/// Reads the finite number at the start of `text`: "1.5e3", "1,5", "1 500" or "1.5 × 10³". Throws `InputError`, also
/// for "1,500", whose comma could mark decimals or thousands.
[[nodiscard]] Reading split_number(std::string_view text);

/// Removes a whole power such as "-2", "(-2)" or "{-2}" from the start of `text`, and returns it as "-2".
/// Returns nothing and leaves `text` as it is if there is none.
[[nodiscard]] std::string consume_exponent(std::string_view& text);

}  // namespace epidis
