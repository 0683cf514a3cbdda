#include "engine/materials/number.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"

namespace epidis {
namespace {

constexpr std::size_t group_size = 3;
constexpr std::size_t none = std::string_view::npos;

std::size_t leading_digits(std::string_view text) { return consume_while(text, is_digit).size(); }

/// The digits, with the marks for decimals and thousands between them.
std::string_view consume_mantissa(std::string_view& text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char c = text[length];
    if (is_digit(c) || c == '.') continue;
    const std::size_t following =
        length > 0 && is_digit(text[length - 1]) ? leading_digits(text.substr(length + 1)) : 0;
    // A space may also come before a unit that starts with a digit, as in "5 1/K".
    const bool is_mark = c == ',' ? following > 0 : (c == ' ' || c == '\'' || c == '_') && following == group_size;
    if (!is_mark) break;
  }
  const std::string_view mantissa = text.substr(0, length);
  text.remove_prefix(length);
  return mantissa;
}

/// Whether `digits` is as "1,500" or "12 000 000".
bool is_grouped(std::string_view digits) {
  const std::string_view first = consume_while(digits, is_digit);
  if (first.empty() || first.size() > group_size || first.front() == '0' || digits.empty()) return false;
  const std::string_view mark = digits.substr(0, 1);
  while (consume(digits, mark)) {
    if (consume_while(digits, is_digit).size() != group_size) return false;
  }
  return digits.empty();
}

std::string digits_of(std::string_view text) {
  std::string digits(text);
  std::erase_if(digits, [](char c) { return !is_digit(c); });
  return digits;
}

/// With a point for decimals and no other mark.
std::string plain_mantissa(std::string_view mantissa, std::string_view text) {
  std::size_t decimal = mantissa.find_last_of(".,");
  if (decimal != none && mantissa.find(mantissa[decimal]) != decimal) decimal = none;
  const std::string_view whole = mantissa.substr(0, decimal);
  const std::string fraction = decimal == none ? "" : digits_of(mantissa.substr(decimal));
  if (decimal != none && mantissa[decimal] == ',' && is_grouped(mantissa)) {
    throw InputError(fmt::format("the comma in \"{}\" could mark decimals or thousands", text),
                     fmt::format("Write {0}.{1} or {0}{1}", whole, fraction));
  }
  if (leading_digits(whole) < whole.size() && !is_grouped(whole)) {
    throw InputError(fmt::format("the marks between the digits of \"{}\" fit neither decimals nor thousands", text),
                     "Give one number, with one point or comma for decimals");
  }
  return digits_of(whole) + "." + fraction;
}

/// The power of ten in "e-6", "* 10^-6" or "x10-6", if `text` starts with one.
std::string consume_power_of_ten(std::string_view& text) {
  std::string_view rest = text;
  if (!consume(rest, "e") && !consume(rest, "E")) {
    rest = trimmed(rest);
    if (!consume(rest, "*") && !consume(rest, "x") && !consume(rest, "X")) return "";
    rest = trimmed(rest);
    // "1x1010" has lost its superscript, or is a product.
    if (!consume(rest, "10") || !(consume(rest, "^") || consume(rest, "**") || rest.starts_with('-'))) return "";
  }
  std::string exponent = consume_exponent(rest);
  if (!exponent.empty()) text = rest;
  return exponent;
}

}  // namespace

std::string consume_exponent(std::string_view& text) {
  std::string_view rest = text;
  const std::string_view close = consume(rest, "(") ? ")" : consume(rest, "{") ? "}" : "";
  const bool negative = !consume(rest, "+") && consume(rest, "-");
  // Only the digit is raised in "cm-²".
  if (negative) consume(rest, "^");
  const std::string_view digits = consume_while(rest, is_digit);
  if (digits.empty() || !consume(rest, close)) return "";
  text = rest;
  return (negative ? "-" : "") + std::string(digits);
}

Reading split_number(std::string_view text) {
  const std::string plain = plain_notation(text);
  std::string_view rest = plain;
  const bool negative = !consume(rest, "+") && consume(rest, "-");
  rest = trimmed(rest);
  const std::string_view mantissa = consume_mantissa(rest);
  std::string number;
  if (mantissa == "10" && consume(rest, "^")) {
    number = "1e" + consume_exponent(rest);
  } else {
    number = plain_mantissa(mantissa, text);
    if (const std::string exponent = consume_power_of_ten(rest); !exponent.empty()) number += "e" + exponent;
  }

  double value = 0;
  const char* const end = number.data() + number.size();
  const auto result = std::from_chars(number.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) {
    throw InputError(fmt::format("\"{}\" does not start with a finite number", text), "");
  }
  return {negative ? -value : value, std::string(trimmed(rest))};
}

}  // namespace epidis
