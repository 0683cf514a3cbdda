#include "client/fit/column.h"

#include <algorithm>
#include <array>

#include "client/fit/amount.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/job/keys.h"

namespace epidis::fit {
namespace {

using Role = Column::Role;

constexpr std::size_t none = std::string_view::npos;

struct Words {
  Role role;
  std::string_view names;  ///< Each with "|" on either side.
};

constexpr auto named_roles = std::to_array<Words>({
    {Role::ignored, "|ignore|"},
    {Role::label, "|sample|name|id|label|wafer|sample name|sample id|wafer id|"},
    {Role::job, "|job|job file|"},
    {Role::file, "|trace|trace file|"},
    {Role::recipe, "|temperature|temp|growth temperature|rate|growth rate|material|composition|duration|"},
    {Role::time, "|time|elapsed time|process time|run time|growth time|"},
    {Role::thickness, "|thickness|film thickness|"},
    {Role::vague, "|angle|bending angle|tilt angle|"},
});

constexpr auto error_words =
    std::to_array<std::string_view>({"±", "+/", "+", "uncertainty", "standard error", "standard deviation", "std dev",
                                     "std error", "std err", "stderr", "stdev", "stddev", "std", "sd", "error", "err"});

/// Whether `name` starts as a key of the job does. The job's reader then judges the rest.
bool looks_like_key(std::string_view name) {
  static const std::vector<std::string> keys = settable_keys();
  const std::size_t dot = name.find('.');
  if (dot == none || name.find(' ') != none) return false;
  const std::string table = lower_case(name.substr(0, dot + 1));
  return table == "materials." || std::ranges::any_of(keys, [&](const auto& key) { return key.starts_with(table); });
}

/// Reads "error", "inclination error" or "SD of inclination".
bool names_error(const std::string& words, Observable& observable) {
  for (const std::string_view word : error_words) {
    if (words == word) return true;
    std::string_view rest = words;
    if (consume(rest, std::string(word) + " ")) {
      consume(rest, "of ");
    } else if (rest.ends_with(" " + std::string(word))) {
      rest.remove_suffix(word.size() + 1);
    } else {
      continue;
    }
    observable = find_observable(rest).value_or(Observable{});
    if (observable.quantity != nullptr) return true;
  }
  return false;
}

Column column_named(std::string_view name, std::string_view unit) {
  Column column{.name = std::string(trimmed(name)), .unit = std::string(trimmed(unit))};
  const std::string words = plain_words(name);
  if (const auto observable = find_observable(name)) {
    column.role = Role::value;
    column.observable = *observable;
  } else if (names_error(words, column.observable)) {
    column.role = Role::error;
  } else if (looks_like_key(column.name)) {
    column.role = Role::setting;
  } else if (words == "t" && is_unit_of(column.unit, "s")) {
    column.role = Role::time;
  }
  for (const auto& [role, names] : named_roles) {
    if (words.find('|') == none && names.find("|" + words + "|") != none) column.role = role;
  }
  return column;
}

/// Whether the unit of `column` makes sense, which tells "Curvature 1/km" from "Curvature raw".
bool unit_fits(const Column& column) {
  const auto fits = [&](std::string_view wanted) { return is_unit_of(column.unit, wanted); };
  if (column.observable.quantity != nullptr) return fits(column.observable.unit()) || column.unit == "%";
  if (column.role == Role::error) {
    return std::ranges::any_of(quantities(), [&](const Quantity& quantity) { return fits(quantity.unit); });
  }
  if (column.role == Role::recipe) return fits("K") || fits("um/h") || fits("s");
  return (column.role == Role::time && fits("s")) || (column.role == Role::thickness && fits("nm")) ||
         (column.role == Role::vague && fits("deg"));
}

/// The ways to read what follows a name. In "Curvature /km" the stroke is part of the unit, and in "Time/s" it is not.
std::array<std::string, 2> units_after_name(std::string_view rest) {
  if (rest == "_cm2") return {"cm^-2", "cm^-2"};
  if (rest == "_N_m") return {"N/m", "N/m"};
  std::string spaced(rest);
  std::ranges::replace(spaced, '_', ' ');
  std::string_view unit = trimmed(std::string_view(spaced).substr(1));
  consume(unit, "in ");
  return {std::string(trimmed(spaced)), std::string(unit)};
}

/// The name and the unit of "Time (s)". Without brackets at the end, all is the name.
std::pair<std::string, std::string> split_at_bracket(const std::string& header) {
  const std::size_t open = header.ends_with(')') ? header.rfind('(') : header.ends_with(']') ? header.rfind('[') : none;
  if (open == none) return {header, ""};
  return {std::string(trimmed(header.substr(0, open))), unbracketed(header.substr(open))};
}

Column read_header(const std::string& header) {
  const auto [name, bracketed] = split_at_bracket(header);
  Column whole = column_named(name, bracketed);
  if ((whole.role != Role::unknown && whole.role != Role::setting) || !bracketed.empty()) return whole;
  for (std::size_t cut = header.size(); cut-- > 1;) {
    if (std::string_view(" _/,").find(header[cut]) == none) continue;
    for (const std::string& unit : units_after_name(std::string_view(header).substr(cut))) {
      if (Column column = column_named(header.substr(0, cut), unit); unit_fits(column)) return column;
    }
  }
  const std::size_t space = header.find(' ');
  if (space == none || !looks_like_key(header.substr(0, space))) return whole;
  std::string_view unit = trimmed(std::string_view(header).substr(space));
  if (!consume(unit, "in ")) consume(unit, "/ ");
  return column_named(header.substr(0, space), unit);
}

/// Some programs write the header as a comment, and a spreadsheet's may have several lines.
std::string plain_header(std::string_view header) {
  constexpr std::size_t longest = 200;
  std::string plain = plain_notation(header.substr(0, longest));
  std::ranges::replace(plain, '\n', ' ');
  return plain.starts_with('#') ? std::string(trimmed(plain.substr(1))) : plain;
}

}  // namespace

bool Renaming::applies_to(std::string_view text) const {
  const std::string plain = plain_header(text), wanted = plain_words(header);
  return wanted == plain_words(plain) || wanted == plain_words(split_at_bracket(plain).first);
}

Renaming read_renaming(std::string_view text) {
  const std::size_t equals = text.rfind('=');
  if (equals == none || equals == 0) throw InputError("it must be HEADER=MEANING", "Write it as in Kappa=curvature");
  Renaming renaming{std::string(text.substr(0, equals)), plain_header(text.substr(equals + 1))};
  const Column meant = read_header(renaming.meaning);
  if (meant.role == Role::unknown || meant.role == Role::vague) std::ignore = observable_named(meant.name);
  return renaming;
}

Column column_for(std::string_view header, const std::vector<Renaming>& renamings) {
  Column column = read_header(plain_header(header));
  const auto renaming = std::ranges::find_if(renamings, [&](const Renaming& one) { return one.applies_to(header); });
  if (renaming != renamings.end()) {
    const std::string unit = column.unit;
    column = read_header(renaming->meaning);
    column.renamed = true;
    if (column.unit.empty()) column.unit = unit;
  }
  column.header = header;
  return column;
}

std::string unbracketed(std::string_view unit) {
  const bool enclosed =
      (unit.starts_with('(') && unit.ends_with(')')) || (unit.starts_with('[') && unit.ends_with(']'));
  return plain_notation(enclosed ? unit.substr(1, unit.size() - 2) : unit);
}

}  // namespace epidis::fit
