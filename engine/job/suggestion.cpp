#include "engine/job/suggestion.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/crystal/notation.h"
#include "engine/job/job_error.h"

namespace epidis {
namespace {

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view first, std::string_view second) {
  std::vector<std::size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : first) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == second[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggest(std::string_view typed, const std::vector<std::string>& choices) {
  constexpr std::size_t longer_than_any_choice = 100;
  const std::string lower = lower_case(plain_notation(typed.substr(0, longer_than_any_choice)));
  const auto distance = [&](const std::string& choice) {
    // A missing or added suffix, as in "probes" or "thickness_nm", counts as one slip.
    const std::string other = lower_case(choice);
    const bool same_stem = other.starts_with(lower + "_") || lower.starts_with(other + "_");
    return same_stem ? 1 : edit_distance(lower, other);
  };
  const std::string& nearest = *std::ranges::min_element(choices, {}, distance);
  if (distance(nearest) <= (nearest.size() + 2) / 3) return fmt::format("Did you mean \"{}\"?", nearest);
  return fmt::format("Use one of {}", fmt::join(choices, ", "));
}

std::string with_suggestion(const std::string& cause, const std::string& suggestion) {
  return to_string(Violation{"", cause, suggestion});
}

}  // namespace epidis
