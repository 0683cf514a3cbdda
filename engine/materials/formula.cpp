#include "engine/materials/formula.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <vector>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/catalogue.h"

namespace epidis {
namespace {

constexpr double fraction_tolerance = 1e-6;

struct Element {
  std::string symbol;
  std::optional<double> fraction;
};

/// The elements that share one site of the lattice, with their fractions.
using Site = std::map<std::string, double>;

std::string known_materials(const Structures& known) {
  std::string names;
  for (const auto& [name, structure] : known) names += name + ", ";
  return "Use " + names + "or an alloy of them such as \"Al0.87Ga0.13N\"";
}

/// Empty if `text` is not a formula.
std::vector<Element> split_elements(std::string_view text) {
  std::vector<Element> elements;
  while (!text.empty()) {
    if (!is_upper(text.front())) return {};
    Element element{std::string(text.substr(0, text.size() > 1 && is_lower(text[1]) ? 2 : 1)), std::nullopt};
    text.remove_prefix(element.symbol.size());

    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
    if (!digits.empty()) {
      const char* const end = digits.data() + digits.size();
      const auto result = std::from_chars(digits.data(), end, element.fraction.emplace());
      if (result.ec != std::errc() || result.ptr != end) return {};
    }
    text = trimmed(text.substr(digits.size()));
    elements.push_back(element);
  }
  return elements;
}

/// An element's place in the names of elemental and binary crystals: 0 for a metal or an element of group IV, and 1
/// for an anion.
std::optional<std::size_t> site_of(const std::string& symbol, const Structures& known) {
  for (const auto& [name, structure] : known) {
    if (std::ranges::any_of(name, is_digit) || std::ranges::count_if(name, is_upper) > 2) continue;
    const std::vector<Element> elements = split_elements(name);
    const auto found = std::ranges::find(elements, symbol, &Element::symbol);
    if (found != elements.end()) return found - elements.begin();
  }
  return std::nullopt;
}

Site fill_site(const std::vector<Element>& elements, std::string_view formula) {
  // An elemental crystal has nothing on the second site.
  if (elements.empty()) return {{"", 1}};

  Site site;
  double sum = 0;
  for (const Element& element : elements) {
    if (!element.fraction && elements.size() > 1) {
      throw InputError(fmt::format("\"{}\" gives no fraction for {}", formula, element.symbol),
                       "Give each element that shares a site its fraction, as in \"Al0.87Ga0.13N\"");
    }
    const double fraction = element.fraction.value_or(1);
    if (fraction > 0) site[element.symbol] += fraction;
    sum += fraction;
  }
  if (std::abs(sum - 1) > fraction_tolerance) {
    throw InputError(
        fmt::format("the fractions on {}'s site in \"{}\" sum to {:.7g}", elements[0].symbol, formula, sum),
        "Make them sum to 1");
  }
  for (auto& [symbol, fraction] : site) fraction /= sum;
  return site;
}

std::array<Site, 2> parse_sites(std::string_view formula, const Structures& known) {
  const std::vector<Element> elements = split_elements(plain_notation(formula));
  if (elements.empty()) {
    throw InputError(fmt::format("\"{}\" is not a chemical formula", formula), known_materials(known));
  }

  std::array<std::vector<Element>, 2> by_site;
  for (const Element& element : elements) {
    const auto site = site_of(element.symbol, known);
    if (!site) throw InputError(fmt::format("there are no data for \"{}\"", formula), known_materials(known));
    by_site.at(*site).push_back(element);
  }
  return {fill_site(by_site[0], formula), fill_site(by_site[1], formula)};
}

void check_crystals(const Composition& composition, std::string_view formula, const Structures& known) {
  const std::string& first = composition.begin()->first;
  for (const auto& [name, fraction] : composition) {
    if (!known.contains(name)) {
      throw InputError(name == formula ? fmt::format("there are no data for \"{}\"", formula)
                                       : fmt::format("there are no data for {}, which \"{}\" holds", name, formula),
                       known_materials(known));
    }
    if (known.at(name) != known.at(first)) {
      throw InputError(fmt::format("\"{}\" mixes {} and {}, whose structures differ", formula, first, name),
                       "Alloy only crystals of one structure");
    }
  }
}

}  // namespace

Composition parse_formula(std::string_view formula, const Structures& defined) {
  const std::string whole(formula);
  if (defined.contains(whole)) return {{whole, 1}};
  if (wafer_catalogue().contains(whole)) {
    throw InputError(whole + " has data only as a wafer",
                     "Give it as substrate.wafer, and make the substrate the template that was grown on it");
  }
  Structures known = defined;
  for (const auto& [name, crystal] : catalogue()) known.try_emplace(name, crystal.structure);

  const auto [first_site, second_site] = parse_sites(formula, known);
  Composition composition;
  for (const auto& [first, first_fraction] : first_site) {
    for (const auto& [second, second_fraction] : second_site) {
      composition[first + second] = first_fraction * second_fraction;
    }
  }
  check_crystals(composition, formula, known);
  return composition;
}

bool same_composition(const Composition& first, const Composition& second) {
  return std::ranges::equal(first, second, [](const auto& one, const auto& other) {
    return one.first == other.first && std::abs(one.second - other.second) < 1e-9;
  });
}

}  // namespace epidis
