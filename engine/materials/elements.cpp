#include "engine/materials/elements.h"

#include <algorithm>
#include <charconv>

#include "engine/crystal/notation.h"

namespace epidis {
namespace {

/// Each element may double the number of ways to read a formula.
constexpr std::size_t max_elements = 12;

/// Appends an element with the fraction at the start of `text`: "0.5", "0,5", "(0.5)", "_0.5", "_{0.5}" or none.
bool add_element(std::string_view symbol, std::string_view& text, Elements& elements) {
  Element& element = elements.emplace_back();
  element.symbol = symbol;
  text = trimmed(text);
  const bool lowered = consume(text, "_");
  const std::string_view close = consume(text, "(") ? ")" : consume(text, "{") ? "}" : "";
  element.digits = consume_while(text, [](char c) { return is_digit(c) || c == '.' || c == ','; });
  if (elements.size() > max_elements || !consume(text, close)) return false;
  text = trimmed(text);
  if (element.digits.empty()) return !lowered && close.empty();

  // No fraction reaches a thousand, so a comma can only mark decimals.
  std::ranges::replace(element.digits, ',', '.');
  const char* const end = element.digits.data() + element.digits.size();
  const auto result = std::from_chars(element.digits.data(), end, element.fraction.emplace());
  return result.ec == std::errc() && result.ptr == end;
}

void add_readings(std::string_view text, const Elements& before, const std::set<std::string>& symbols,
                  std::vector<Elements>& readings) {
  if (text.empty()) return readings.push_back(before);
  for (const std::string& symbol : symbols) {
    std::string_view rest = text;
    if (!consume(rest, lower_case(symbol))) continue;
    Elements elements = before;
    if (add_element(symbol, rest, elements)) add_readings(rest, elements, symbols, readings);
  }
}

}  // namespace

Elements split_elements(std::string_view text) {
  Elements elements;
  while (!text.empty()) {
    const std::string_view symbol = text.substr(0, text.size() > 1 && is_lower(text[1]) ? 2 : 1);
    text.remove_prefix(symbol.size());
    if (!is_upper(symbol.front()) || !add_element(symbol, text, elements)) return {};
  }
  return elements;
}

std::vector<Elements> split_in_any_case(std::string_view text, const std::set<std::string>& symbols) {
  std::vector<Elements> readings;
  if (!text.empty()) add_readings(lower_case(text), {}, symbols, readings);
  return readings;
}

bool is_in_periodic_table(const Element& element) {
  constexpr std::string_view symbols =
      " H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb"
      " Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au"
      " Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu ";
  return symbols.find(" " + element.symbol + " ") != std::string_view::npos;
}

std::string formula_of(const Elements& elements) {
  std::string formula;
  for (const Element& element : elements) formula += element.symbol + element.digits;
  return formula;
}

}  // namespace epidis
