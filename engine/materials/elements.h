#pragma once

/// The letters and numbers of a chemical formula, before any of it is matched to a crystal.

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace epidis {

struct Element {
  std::string symbol;
  std::optional<double> fraction;
  std::string digits;  ///< Of the fraction, as typed but with a point for decimals.
};

using Elements = std::vector<Element>;

/// As the capitals of `text` divide it. Empty if it is no formula. `text` is in plain notation.
[[nodiscard]] Elements split_elements(std::string_view text);

/// Every way to read `text` as a formula of `symbols` if its letter case means nothing.
[[nodiscard]] std::vector<Elements> split_in_any_case(std::string_view text, const std::set<std::string>& symbols);

[[nodiscard]] bool is_in_periodic_table(const Element& element);

/// As in "Al0.87Ga0.13N".
[[nodiscard]] std::string formula_of(const Elements& elements);

}  // namespace epidis
