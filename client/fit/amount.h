#pragma once

/// Numbers as measurements are written. The functions throw `InputError`.

#include <optional>
#include <string>
#include <string_view>

#include "engine/materials/number.h"

namespace epidis::fit {

/// What marks decimals in a file. It settles "1,500" and "1.500", and no other number needs it.
enum class DecimalMark { unknown, point, comma };

/// What the number at the start of `text` shows beyond doubt.
[[nodiscard]] DecimalMark decimal_mark_in(std::string_view text);

/// Whether that number is such as "1.500", which is 1500 where a comma marks decimals.
[[nodiscard]] bool has_doubtful_point(std::string_view text);

[[nodiscard]] bool starts_with_number(std::string_view text);

struct Amount {
  Reading value;
  std::optional<Reading> error{};
};

/// Reads "6.7", "6.7°", "6,7 ± 1,4 deg", "6.7deg+-1.4deg" or "(2.1 +/- 0.3)e9 cm^-2".
[[nodiscard]] Amount read_amount(std::string_view text, DecimalMark mark = DecimalMark::unknown);

/// The reading in the unit `wanted`. Its own unit may start with a factor, as in "10^9 cm^-2".
[[nodiscard]] double converted(const Reading& reading, std::string_view wanted);

/// The same for the uncertainty of `value`, which is in `wanted`. It may be a percentage of it, and must be positive.
[[nodiscard]] double converted_error(const Reading& error, double value, std::string_view wanted);

/// The seconds in "90 min" or "1:30:00".
[[nodiscard]] double read_time(std::string_view text);

[[nodiscard]] bool is_unit_of(const std::string& unit, std::string_view wanted);

/// "3.4 eV", or "3.4" without a unit.
[[nodiscard]] std::string with_unit(const std::string& number, std::string_view unit);

}  // namespace epidis::fit
