#include "server/common/amounts.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <map>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/number.h"
#include "server/common/errors.h"

namespace epidis {
namespace {

using Units = std::map<std::string, double>;

/// Zero unless `text` is a number with one of the units.
double amount_of(std::string_view text, const Units& units) {
  try {
    const Reading reading = split_number(text);
    const auto unit = units.find(lower_case(reading.unit));
    return unit == units.end() ? 0 : reading.number * unit->second;
  } catch (const InputError&) {
    return 0;
  }
}

Units size_units() {
  Units units{{"b", 1}};
  double power = 0;
  for (const std::string prefix : {"k", "m", "g", "t"}) {
    units[prefix + "b"] = std::pow(1000, ++power);
    units[prefix] = units[prefix + "ib"] = std::pow(1024, power);
  }
  return units;
}

}  // namespace

double parse_duration(std::string_view text, std::string_view source) {
  constexpr double day = 86400;
  constexpr double longest = 36500 * day;
  const double seconds = amount_of(
      text,
      {{"s", 1}, {"min", 60}, {"h", 3600}, {"hour", 3600}, {"hours", 3600}, {"d", day}, {"day", day}, {"days", day}});
  if (seconds > 0 && seconds <= longest) return seconds;
  throw UsageError(fmt::format(
      "{}: \"{}\" is not a time above zero and within a century. Write it as 90s, 30min, 12h or 7d.", source, text));
}

std::int64_t parse_size(std::string_view text, std::string_view source) {
  constexpr double largest = 1e18;
  const double bytes = amount_of(text, size_units());
  if (bytes >= 1 && bytes <= largest) return std::llround(bytes);
  throw UsageError(fmt::format("{}: \"{}\" is not a size above zero. Write it as 500MB or 16GiB.", source, text));
}

std::string format_duration(double seconds) {
  constexpr long minute = 60;
  constexpr long hour = 60 * minute;
  constexpr long day = 24 * hour;
  if (seconds < 10) return fmt::format("{:.2g} s", seconds);
  const long whole = std::lround(seconds);
  if (whole < minute) return fmt::format("{} s", whole);
  if (whole < hour) return fmt::format("{} min {} s", whole / minute, whole % minute);
  if (whole < day) return fmt::format("{} h {} min", whole / hour, whole % hour / minute);
  return fmt::format("{} d {} h", whole / day, whole % day / hour);
}

std::string format_size(std::int64_t bytes) {
  constexpr std::array names{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  auto size = static_cast<double>(bytes);
  std::size_t unit = 0;
  for (; size >= 1024; ++unit) size /= 1024;
  return fmt::format("{:.4g} {}", size, names.at(unit));
}

}  // namespace epidis
