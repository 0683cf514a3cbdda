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
};

constexpr Unit celsius{1, temperature, 273.15};
constexpr auto named_units = std::to_array<NamedUnit>({
    {"pm", {1e-3, length}},
    {"angstrom", {units::angstrom, length}},
    {"A", {units::angstrom, length}},
    {"nm", {1, length}},
    {"um", {units::micrometre, length}},
    {"micron", {units::micrometre, length}},
    {"mm", {1e6, length}},
    {"cm", {units::centimetre, length}},
    {"m", {units::metre, length}},
    {"ps", {1e-12, duration}},
    {"ns", {1e-9, duration}},
    {"us", {1e-6, duration}},
    {"ms", {1e-3, duration}},
    {"s", {1, duration}},
    {"sec", {1, duration}},
    {"min", {60, duration}},
    {"h", {units::hour, duration}},
    {"hr", {units::hour, duration}},
    {"hour", {units::hour, duration}},
    {"K", {1, temperature}},
    {"degC", celsius},
    {"C", celsius},
    {"meV", {1e-3 * units::electronvolt, energy}},
    {"eV", {units::electronvolt, energy}},
    {"J", {1e18, energy}},
    {"nN", {1, force}},
    {"Pa", {1e-9, pressure}},
    {"kPa", {1e-6, pressure}},
    {"MPa", {units::megapascal, pressure}},
    {"GPa", {1, pressure}},
    {"mbar", {1e-7, pressure}},
    {"bar", {1e-4, pressure}},
    {"atm", {101325e-9, pressure}},
    {"Torr", {101325e-9 / 760, pressure}},
    {"deg", {units::degree, angle}},
    {"degree", {units::degree, angle}},
    {"degrees", {units::degree, angle}},
    {"mrad", {1e-3, angle}},
    {"rad", {1, angle}},
});

std::string names_with(const Dimension& dimension) {
  std::string names;
  for (const NamedUnit& named : named_units) {
    if (named.unit.dimension == dimension) names += fmt::format("{}{}", names.empty() ? "" : ", ", named.name);
  }
  return names;
}

/// Reads the "^-2", "-2" or "2" after a unit's name.
bool consume_power(std::string_view& text, int& power) {
  const bool marked = consume(text, "^");
  const bool negative = consume(text, "-");
  if (text.empty() || !is_digit(text.front())) return !marked && !negative;
  power *= (negative ? -1 : 1) * (text.front() - '0');
  text.remove_prefix(1);
  return true;
}

/// Reads a product of powers, in which "/" inverts the one factor after it. Returns false if `text` is no such thing.
bool parse_unit(std::string_view text, Unit& product) {
  if (text.starts_with("1/")) text.remove_prefix(1);
  for (bool first = true; !text.empty(); first = false) {
    int power = consume(text, "/") ? -1 : 1;
    text = trimmed(text);
    const auto letters = std::ranges::find_if(text, [](char c) { return !is_lower(c) && !is_upper(c); }) - text.begin();
    const auto* named = std::ranges::find(named_units, text.substr(0, letters), &NamedUnit::name);
    text.remove_prefix(letters);
    if (named == named_units.end() || !consume_power(text, power)) return false;

    product.size *= std::pow(named->unit.size, power);
    for (std::size_t i = 0; i < product.dimension.size(); ++i) product.dimension[i] += power * named->unit.dimension[i];
    product.zero = first && power == 1 && text.empty() ? named->unit.zero : 0;
    text = trimmed(text);
  }
  return true;
}

Unit known_unit(std::string_view text) {
  Unit unit;
  if (!parse_unit(text, unit)) throw InputError(fmt::format("\"{}\" is not a known unit", text), "");
  return unit;
}

struct Reading {
  double number = 0;
  std::string unit;
};

Reading split_number(std::string_view text) {
  const std::string plain = plain_notation(text);
  std::string_view rest = plain;
  if (!rest.starts_with("+-")) consume(rest, "+");
  double number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error != std::errc() || !std::isfinite(number)) {
    throw InputError(fmt::format("\"{}\" does not start with a finite number", text), "");
  }
  rest.remove_prefix(end - rest.data());
  if (rest.starts_with(",")) {
    throw InputError(fmt::format("the comma in \"{}\" could mark decimals or thousands", text),
                     "Use a point for decimals, and nothing between thousands");
  }
  // "° C" is "°C".
  rest = trimmed(rest);
  return {number, rest == "deg C" ? "degC" : std::string(rest)};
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
