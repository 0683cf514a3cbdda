#include "engine/materials/formula.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>
#include <vector>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/catalogue.h"
#include "engine/materials/elements.h"
#include "engine/materials/names.h"

namespace epidis {
namespace {

constexpr double fraction_tolerance = 1e-6;

/// The elements that share one site of the lattice, with their fractions.
using Site = std::map<std::string, double>;

std::string known_materials(const Structures& known) {
  std::string names;
  for (const auto& [name, structure] : known) names += name + ", ";
  return "Use " + names + "or an alloy of them such as \"Al0.87Ga0.13N\"";
}

/// Each element's place in the names of elemental and binary crystals: 0 for a metal or an element of group IV, and 1
/// for an anion.
using Places = std::map<std::string, std::size_t>;

Places places_in(const Structures& known) {
  Places places;
  for (const auto& [name, structure] : known) {
    const Elements elements = split_elements(name);
    if (std::ranges::any_of(name, is_digit) || elements.size() > 2) continue;
    for (std::size_t i = 0; i < elements.size(); ++i) places.try_emplace(elements[i].symbol, i);
  }
  return places;
}

Structures with_catalogue(Structures defined) {
  for (const auto& [name, crystal] : catalogue()) defined.try_emplace(name, crystal.structure);
  return defined;
}

[[noreturn]] void reject_letter_case(std::string_view typed, const std::vector<std::string>& meanings) {
  throw InputError(fmt::format("the letter case of \"{}\" matters, as it could name more than one material", typed),
                   fmt::format("Did you mean \"{}\"?", fmt::join(meanings, "\" or \"")));
}

/// The one of `defined` that has this name, in another letter case if need be.
std::optional<std::string> defined_name(std::string_view typed, const Structures& defined) {
  if (defined.contains(std::string(typed))) return std::string(typed);
  const std::string plain = plain_notation(typed);
  std::vector<std::string> matches;
  for (const auto& [name, structure] : defined) {
    if (plain_notation(name) == plain) return name;
    if (lower_case(plain_notation(name)) == lower_case(plain)) matches.push_back(name);
  }
  if (matches.size() > 1) reject_letter_case(typed, matches);
  return matches.empty() ? std::nullopt : std::optional(matches.front());
}

Elements read_elements(std::string_view formula, const Structures& known) {
  const std::string plain = plain_notation(formula);
  const Places places = places_in(known);
  Elements as_typed = split_elements(plain);
  const auto has_data = [&](const Element& element) { return places.contains(element.symbol); };
  if (!as_typed.empty() && std::ranges::all_of(as_typed, has_data)) return as_typed;

  std::set<std::string> symbols;
  for (const auto& [symbol, place] : places) symbols.insert(symbol);
  const std::vector<Elements> readings = split_in_any_case(plain, symbols);
  if (readings.empty()) {
    const bool is_formula = !as_typed.empty() || (!plain.empty() && std::ranges::all_of(plain, is_letter));
    throw InputError(is_formula ? fmt::format("there are no data for \"{}\"", formula)
                                : fmt::format("\"{}\" is not a chemical formula", formula),
                     known_materials(known));
  }
  // "NiN" and "nin" have the letters of InN, but may well mean nickel nitride.
  const bool names_other_elements =
      !as_typed.empty() && std::ranges::any_of(plain, is_lower) && std::ranges::all_of(as_typed, is_in_periodic_table);
  if (readings.size() > 1 || names_other_elements || places.at(readings.front().front().symbol) != 0) {
    std::vector<std::string> meanings;
    for (Elements reading : readings) {
      std::ranges::stable_sort(reading, {}, [&](const Element& element) { return places.at(element.symbol); });
      meanings.push_back(formula_of(reading));
    }
    reject_letter_case(formula, meanings);
  }
  return readings.front();
}

Site fill_site(const Elements& elements, std::string_view formula) {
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
        std::abs(sum - 100) < 1 ? "Give fractions of 1, not percentages" : "Make them sum to 1");
  }
  for (auto& [symbol, fraction] : site) fraction /= sum;
  return site;
}

std::array<Site, 2> parse_sites(std::string_view formula, const Structures& known) {
  const Places places = places_in(known);
  std::array<Elements, 2> by_site;
  for (const Element& element : read_elements(formula, known)) by_site.at(places.at(element.symbol)).push_back(element);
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

std::vector<std::string> built_in_names() {
  std::vector<std::string> names;
  for (const auto* crystals : {&catalogue(), &wafer_catalogue()}) {
    for (const auto& [name, crystal] : *crystals) names.push_back(name);
  }
  return names;
}

std::optional<std::string> built_in_name(std::string_view name) {
  const std::string lower = lower_case(plain_notation(name));
  for (const std::string& known : built_in_names()) {
    if (lower_case(known) == lower) return known;
  }
  return std::nullopt;
}

std::string material_name(std::string_view formula, const Structures& defined) {
  if (const auto name = defined_name(formula, defined)) return plain_notation(*name);
  if (const auto name = built_in_name(formula)) return *name;
  return formula_of(read_elements(formula, with_catalogue(defined)));
}

Composition parse_formula(std::string_view formula, const Structures& defined) {
  if (const auto name = defined_name(formula, defined)) return {{*name, 1}};
  if (const auto name = built_in_name(formula)) {
    if (catalogue().contains(*name)) return {{*name, 1}};
    throw InputError(*name + " has data only as a wafer",
                     "Give it as substrate.wafer, and make the substrate the template that was grown on it");
  }
  const Structures known = with_catalogue(defined);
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
