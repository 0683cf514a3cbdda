#include "engine/materials/quantity.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/number.h"

namespace epidis {
namespace {

/// Powers of length, time, temperature, energy and angle.
using Dimension = std::array<int, 5>;

constexpr Dimension length{1, 0, 0, 0, 0};
constexpr Dimension duration{0, 1, 0, 0, 0};
constexpr Dimension temperature{0, 0, 1, 0, 0};
constexpr Dimension energy{0, 0, 0, 1, 0};
constexpr Dimension angle{0, 0, 0, 0, 1};
constexpr Dimension pressure{-3, 0, 0, 1, 0};
constexpr Dimension force{-1, 0, 0, 1, 0};

struct Unit {
  double size = 1;
  Dimension dimension{};
  double zero = 0;  ///< Where the scale starts. Only Celsius has one.
};

struct NamedUnit {
  std::string_view name;
  Unit unit;
  std::string_view words{};  ///< Other names, in lower case with a space on either side. Each may take a plural "s".
};

constexpr auto named_units = std::to_array<NamedUnit>({
    {"pm", {1e-3, length}, " picometre picometer "},
    {"angstrom", {units::angstrom, length}, " angstrom ang a "},
    {"nm", {1, length}, " nanometre nanometer "},
    {"um", {units::micrometre, length}, " micron micrometre micrometer "},
    {"mm", {1e6, length}, " millimetre millimeter "},
    {"cm", {units::centimetre, length}, " centimetre centimeter "},
    {"m", {units::metre, length}, " metre meter "},
    {"km", {1e3 * units::metre, length}},
    {"ps", {1e-12, duration}},
    {"ns", {1e-9, duration}},
    {"us", {1e-6, duration}},
    {"ms", {1e-3, duration}},
    {"s", {1, duration}, " sec second "},
    {"min", {60, duration}, " min minute "},
    {"h", {units::hour, duration}, " hr hour "},
    {"day", {24 * units::hour, duration}, " day "},
    {"K", {1, temperature}, " kelvin degk "},
    {"degC", {1, temperature, 273.15}, " c oc celsius "},
    {"meV", {1e-3 * units::electronvolt, energy}},
    {"eV", {units::electronvolt, energy}},
    {"J", {1e18, energy}},
    {"nN", {1, force}},
    {"N", {1e9, force}},
    {"Pa", {1e-9, pressure}},
    {"kPa", {1e-6, pressure}},
    {"MPa", {units::megapascal, pressure}},
    {"GPa", {1, pressure}},
    {"mbar", {1e-7, pressure}},
    {"bar", {1e-4, pressure}},
    {"kbar", {0.1, pressure}},
    {"atm", {101325e-9, pressure}},
    {"Torr", {101325e-9 / 760, pressure}},
    {"deg", {units::degree, angle}, " deg degree "},
    {"arcmin", {units::degree / 60, angle}},
    {"arcsec", {units::degree / 3600, angle}},
    {"mrad", {1e-3, angle}},
    {"rad", {1, angle}, " radian "},
});

/// Milli and mega, and pico and peta, differ only in the case of their letter.
constexpr auto prefix_has_twin =
    std::to_array<std::string_view>({"pm", "mm", "ps", "ms", "meV", "MPa", "mbar", "mrad"});

/// Null if there is none. The letter case is free unless it tells two prefixes apart.
const NamedUnit* unit_named(std::string_view name) {
  const std::string lower = lower_case(name);
  // No plural of one letter: "as" and "cs" are units of time.
  const std::string singular = lower.size() > 2 && lower.ends_with('s') ? lower.substr(0, lower.size() - 1) : lower;
  for (const NamedUnit& named : named_units) {
    if (lower == lower_case(named.name)) {
      if (name[0] == named.name[0] || std::ranges::count(prefix_has_twin, named.name) == 0) return &named;
      throw InputError(fmt::format("the letter case of the unit \"{}\" matters, as {} and {} are different prefixes",
                                   name, name[0], named.name[0]),
                       fmt::format("Did you mean \"{}\"?", named.name));
    }
    for (const std::string& word : {lower, singular}) {
      if (named.words.find(" " + word + " ") != std::string_view::npos) return &named;
    }
  }
  return nullptr;
}

/// Removes a unit's name from the start of `text`. In "° C" or "degrees Kelvin" the two words are one name.
const NamedUnit* consume_unit(std::string_view& text) {
  const NamedUnit* named = unit_named(consume_while(text, is_letter));
  if (named == nullptr || named->name != "deg") return named;
  std::string_view rest = trimmed(text);
  const NamedUnit* scale = unit_named(consume_while(rest, is_letter));
  if (scale == nullptr || scale->unit.dimension != temperature) return named;
  text = rest;
  return scale;
}

std::string names_with(const Dimension& dimension) {
  std::string names;
  for (const NamedUnit& named : named_units) {
    if (named.unit.dimension == dimension) names += fmt::format("{}{}", names.empty() ? "" : ", ", named.name);
  }
  return names;
}

/// Reads the "^-2", "**-2", "-2" or "2" after a unit's name.
bool consume_power(std::string_view& text, int& power) {
  const bool marked = consume(text, "^") || consume(text, "**");
  const std::string exponent = consume_exponent(text);
  if (exponent.empty()) return !marked;
  const bool negative = exponent.front() == '-';
  power *= (negative ? -1 : 1) * (exponent.back() - '0');
  return exponent.size() == (negative ? 2 : 1);
}

/// Reads a product of powers, in which "/" inverts the one factor after it. Returns false if `text` is no such thing.
bool parse_unit(std::string_view text, Unit& product) {
  constexpr int most_factors = 8;
  if (text.starts_with("1/")) text.remove_prefix(1);
  for (int count = 0; !text.empty(); ++count) {
    int power = consume(text, "/") || consume(text, "per ") ? -1 : 1;
    if (count > 0 && power > 0 && !consume(text, "*")) consume(text, ".");
    text = trimmed(text);
    const NamedUnit* named = consume_unit(text);
    if (named == nullptr || !consume_power(text, power) || count == most_factors) return false;

    product.size *= std::pow(named->unit.size, power);
    for (std::size_t i = 0; i < product.dimension.size(); ++i) product.dimension[i] += power * named->unit.dimension[i];
    product.zero = count == 0 && power == 1 && text.empty() ? named->unit.zero : 0;
    text = trimmed(text);
  }
  return true;
}

Unit known_unit(std::string_view text) {
  Unit unit;
  if (!parse_unit(text, unit)) throw InputError(fmt::format("\"{}\" is not a known unit", text), "");
  return unit;
}

}  // namespace

double parse_quantity(std::string_view text, std::string_view unit) {
  const Unit wanted = known_unit(unit);
  const auto [number, unit_text] = split_number(text);
  if (unit_text.empty()) throw InputError(fmt::format("\"{}\" has no unit", text), "");

  Unit given;
  const bool known = parse_unit(unit_text, given);
  if (!known || given.dimension != wanted.dimension) {
    const std::string names = names_with(wanted.dimension);
    throw InputError(known ? fmt::format("\"{}\" cannot be converted to {}", text, unit)
                           : fmt::format("the unit of \"{}\" is not known", text),
                     names.empty() ? "" : "Use one of " + names);
  }
  if (given.size == wanted.size && given.zero == wanted.zero) return number;

  const std::string rounded = fmt::format("{:.15g}", (number * given.size + given.zero - wanted.zero) / wanted.size);
  double converted = 0;
  const auto result = std::from_chars(rounded.data(), rounded.data() + rounded.size(), converted);
  if (result.ec != std::errc() || !std::isfinite(converted))
    throw InputError(fmt::format("\"{}\" is out of range", text), "");
  return converted;
}

double parse_quantity(std::string_view text) {
  const auto [number, unit_text] = split_number(text);
  const Unit unit = known_unit(unit_text);
  return number * unit.size + unit.zero;
}

double unit_size(std::string_view unit) { return known_unit(unit).size; }

}  // namespace epidis
