#pragma once

/// Numbers with units, such as "2 um/h" or "1e10 cm^-2". The functions throw `InputError`.

#include <string_view>

namespace epidis {

/// The number that `text` has in `unit`. It is read to the last bit if it is given in that unit, and rounded to 15
/// digits otherwise, so that "3.111 Å" gives the same as "0.3111 nm".
[[nodiscard]] double parse_quantity(std::string_view text, std::string_view unit);

/// The number that `text` has in the engine's units, whatever its dimension.
[[nodiscard]] double parse_quantity(std::string_view text);

/// One `unit` in the engine's units. An empty unit is 1.
[[nodiscard]] double unit_size(std::string_view unit);

}  // namespace epidis
