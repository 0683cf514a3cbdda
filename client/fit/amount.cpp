#include "client/fit/amount.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/quantity.h"

namespace epidis::fit {
namespace {

constexpr std::size_t none = std::string_view::npos;

/// The last point or comma of the number at the start of a text.
struct LastMark {
  std::size_t place = none;
  bool repeated = false;
  bool doubtful = false;  ///< It could mark thousands.
};

LastMark last_mark(std::string_view text) {
  const std::size_t start = std::min(text.find_first_not_of("+- ("), text.size());
  const std::size_t end = std::min(text.find_first_not_of("0123456789.,", start), text.size());
  const std::string_view digits = text.substr(start, end - start), rest = text.substr(end);
  const std::size_t place = digits.find_last_of(".,");
  if (place == none) return {};
  const bool has_exponent = rest.size() > 1 && (rest[0] == 'e' || rest[0] == 'E') && !is_letter(rest[1]);
  const bool grouped = place == digits.find_first_of(".,") && place >= 1 && place <= 3 && digits.size() == place + 4;
  return {start + place, digits.find(digits[place]) != place, grouped && digits.front() != '0' && !has_exponent};
}

Reading read_number(std::string text, DecimalMark mark) {
  const LastMark last = last_mark(text);
  if (last.place == none || last.repeated) return split_number(text);
  const bool is_comma = text[last.place] == ',';
  if (last.doubtful && mark == (is_comma ? DecimalMark::point : DecimalMark::comma)) {
    text.erase(last.place, 1);
  } else if (is_comma && text.find('.') > last.place && (!last.doubtful || mark == DecimalMark::comma)) {
    text[last.place] = '.';
  }
  return split_number(text);
}

std::string unprefixed(const std::string& unit, double& factor) {
  std::string_view rest = unit;
  if (!consume(rest, "x") && !consume(rest, "X")) consume(rest, "*");
  rest = trimmed(rest);
  if (!starts_with_number(rest) || rest.starts_with("1/")) return unit;
  const Reading scale = split_number(rest);
  factor = scale.number;
  return scale.unit;
}

double in_percent(double number, const std::string& unit) {
  const std::string word = lower_case(unit);
  if (word == "%" || word == "percent") return number;
  if (word == "fraction") return 100 * number;
  throw InputError(fmt::format("\"{}\" is not a unit for a share", unit), "Use % or fraction");
}

}  // namespace

DecimalMark decimal_mark_in(std::string_view text) {
  const std::string plain = plain_notation(text);
  const LastMark last = last_mark(plain);
  if (last.place == none || last.doubtful) return DecimalMark::unknown;
  return (plain[last.place] == ',') != last.repeated ? DecimalMark::comma : DecimalMark::point;
}

bool has_doubtful_point(std::string_view text) {
  const std::string plain = plain_notation(text);
  const LastMark last = last_mark(plain);
  return last.doubtful && plain[last.place] == '.';
}

bool starts_with_number(std::string_view text) {
  const std::string plain = plain_notation(text);
  const std::size_t start = plain.find_first_not_of("+- (.");
  return start != none && is_digit(plain[start]);
}

Amount read_amount(std::string_view text, DecimalMark mark) {
  std::string plain = plain_notation(text);
  for (const std::string_view sign : {"±", "+/-", "+-"}) {
    const std::size_t place = plain.find(sign);
    if (place == none) continue;
    std::string value = plain.substr(0, place), error = plain.substr(place + sign.size());
    if (const std::size_t close = error.find(')'); value.starts_with('(') && close != none) {
      value = std::string(trimmed(value.substr(1))) + error.substr(close + 1);
      error = std::string(trimmed(error.substr(0, close))) + error.substr(close + 1);
    }
    Amount amount{read_number(value, mark), read_number(error, mark)};
    if (amount.error->unit.empty()) amount.error->unit = amount.value.unit;
    return amount;
  }
  return {read_number(std::move(plain), mark)};
}

double converted(const Reading& reading, std::string_view wanted) {
  if (reading.unit.empty() && !wanted.empty()) {
    throw InputError(fmt::format("{:g} has no unit", reading.number), fmt::format("Give one, such as {}", wanted));
  }
  if (wanted.empty()) {
    if (reading.unit.empty()) return reading.number;
    throw InputError(fmt::format("the unit \"{}\" is given for a plain number", reading.unit), "Remove it");
  }
  double factor = 1;
  const std::string unit = unprefixed(plain_notation(reading.unit), factor);
  const double number = reading.number * factor;
  return wanted == "%" ? in_percent(number, unit) : parse_quantity(fmt::format("{} {}", number, unit), wanted);
}

double converted_error(const Reading& error, double value, std::string_view wanted) {
  const bool relative = error.unit == "%" && wanted != "%";
  // The difference, because the scale of Celsius does not start at zero.
  const double size =
      relative ? std::abs(value) * error.number / 100 : converted(error, wanted) - converted({0, error.unit}, wanted);
  if (size > 0) return size;
  throw InputError("the uncertainty is not above zero", "Give one standard deviation");
}

double read_time(std::string_view text) {
  if (text.find(':') == none) return converted(split_number(text), "s");
  std::string_view rest = text;
  double minutes = 0;
  // All three parts, since two could be hours and minutes, or minutes and seconds.
  for (int part = 0; part < 2; ++part) {
    const std::string_view digits = consume_while(rest, is_digit);
    if (digits.empty() || !consume(rest, ":")) {
      throw InputError(fmt::format("\"{}\" is not hours:minutes:seconds", text), "Give all three, or a plain number");
    }
    minutes = 60 * minutes + split_number(digits).number;
  }
  std::string seconds(rest);
  std::ranges::replace(seconds, ',', '.');
  return 60 * minutes + converted(split_number(seconds), "");
}

bool is_unit_of(const std::string& unit, std::string_view wanted) {
  try {
    return std::isfinite(converted({1, unit}, wanted));
  } catch (const InputError&) {
    return false;
  }
}

std::string with_unit(const std::string& number, std::string_view unit) {
  return unit.empty() ? number : fmt::format("{} {}", number, unit);
}

}  // namespace epidis::fit
