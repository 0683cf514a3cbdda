#include "client/fit/parameter.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/fit/amount.h"
#include "engine/crystal/notation.h"
#include "engine/job/text.h"

namespace epidis::fit {
namespace {

constexpr std::size_t none = std::string::npos;

/// A comma before a digit is the decimal mark of a formula.
std::vector<std::string> split_keys(std::string_view text) {
  std::vector<std::string> keys(1);
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ',' && (i + 1 == text.size() || !is_digit(text[i + 1]))) {
      keys.emplace_back();
    } else if (text[i] != ' ') {
      keys.back() += text[i];
    }
  }
  return keys;
}

bool is_in_fraction(char c) { return is_digit(c) || c == '.' || c == ','; }

std::string_view consume_letters(std::string_view& text) {
  return consume_while(text, [](char c) { return !is_in_fraction(c); });
}

}  // namespace

Parameter::Parameter(const std::string& text) {
  const std::string decoded = decode_text(text);
  const std::size_t equals = decoded.find('='), dots = decoded.find("..", equals);
  if (equals == 0 || dots == none) {
    throw InputError("it must be KEY=LOW..HIGH", "Write it as in materials.AlN.pipe_activation=2.8..4eV");
  }
  keys_ = split_keys(std::string_view(decoded).substr(0, equals));
  const std::string low = plain_notation(decoded.substr(equals + 1, dots - equals - 1));
  const std::string high = plain_notation(decoded.substr(dots + 2));
  if (high.starts_with('.'))
    throw InputError("three points in a row are ambiguous", "Part the bounds by two, as in 0..0.5");
  if (!low.empty() && is_letter(low.front())) {
    read_formulas(low, high);
  } else {
    read_numbers(low, high);
  }
  if (low_ == high_) throw InputError("the bounds are equal", "Give a range, or fix the value with --set");
  if (low_ < high_) return;
  std::swap(low_, high_);
  for (Piece& piece : pieces_) std::swap(piece.low, piece.high);
}

void Parameter::read_numbers(const std::string& low, const std::string& high) {
  Reading first = split_number(low), second = split_number(high);
  unit_ = first.unit.empty() ? second.unit : first.unit;
  low_ = first.number;
  high_ = second.unit.empty() || second.unit == unit_ ? second.number : converted(second, unit_);
}

void Parameter::read_formulas(const std::string& low, const std::string& high) {
  std::string_view first = low, second = high;
  while (true) {
    const std::string_view letters = consume_letters(first);
    if (lower_case(letters) != lower_case(consume_letters(second)) || first.empty() != second.empty()) {
      throw InputError("the bounds are neither numbers nor formulas that differ only in their fractions",
                       "Write them as in 1..3um/h or Al0Ga1N..Al0.3Ga0.7N");
    }
    ending_ = letters;
    if (first.empty()) break;
    pieces_.push_back({ending_, split_number(consume_while(first, is_in_fraction)).number,
                       split_number(consume_while(second, is_in_fraction)).number});
  }
  const auto changing = std::ranges::find_if(pieces_, [](const Piece& piece) { return piece.low != piece.high; });
  if (changing == pieces_.end()) return;
  low_ = changing->low;
  high_ = changing->high;
  unit_ = trimmed(changing->letters);
}

std::string Parameter::name() const { return fmt::format("{}", fmt::join(keys_, ",")); }

bool Parameter::is_logarithmic() const { return !is_formula() && low_ > 0 && high_ >= 100 * low_; }

double Parameter::value(double coordinate) const {
  const double exact =
      is_logarithmic() ? low_ * std::pow(high_ / low_, coordinate) : std::lerp(low_, high_, coordinate);
  return whole_ ? std::round(exact) : exact;
}

std::string Parameter::text(double coordinate) const {
  if (!is_formula()) return with_unit(fmt::format("{:.12g}", value(coordinate)), unit_);
  std::string formula;
  for (const auto& [letters, low, high] : pieces_) {
    // A formula has no place for an exponent.
    formula += fmt::format("{}{:.8f}", letters, std::lerp(low, high, coordinate));
    formula.erase(formula.find_last_not_of('0') + 1);
    if (formula.ends_with('.')) formula.pop_back();
  }
  return formula + ending_;
}

}  // namespace epidis::fit
