#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/job/keys.h"
#include "engine/job/suggestion.h"
#include "engine/materials/alloy.h"
#include "engine/materials/names.h"
#include "engine/materials/number.h"
#include "engine/materials/quantity.h"
#include "server/common/errors.h"

namespace epidis {
namespace {

/// A crystal, an alloy or a wafer.
struct Mix {
  std::vector<Ingredient> parts;
  Material material;
};

Mix mix_named(const std::string& typed) {
  try {
    const std::optional<std::string> name = built_in_name(typed);
    const std::vector<Ingredient> parts = ingredients(name ? Composition{{*name, 1}} : parse_formula(typed));
    return {parts, mix_material(material_name(typed), parts)};
  } catch (const InputError& error) {
    throw UsageError(with_suggestion(error.what(), error.suggestion()));
  }
}

bool is_wafer(const Mix& mix) { return wafer_catalogue().contains(mix.material.name); }

std::string structure_name(const Mix& mix) {
  constexpr std::array names{"wurtzite", "diamond", "zinc_blende"};
  return is_wafer(mix) ? "hexagonal" : names.at(static_cast<std::size_t>(mix.material.structure));
}

std::string status_name(Provenance provenance) {
  constexpr std::array names{"quoted", "recalled", "assumed", "given"};
  return names.at(static_cast<std::size_t>(provenance));
}

std::vector<std::string> uses_of(const Mix& mix) {
  std::vector<std::string> uses;
  if (is_wafer(mix)) uses.emplace_back("wafer");
  if (mix.material.glide) uses.emplace_back("glide");
  if (mix.material.pipe) uses.emplace_back("pipe_climb");
  if (mix.material.bulk) uses.emplace_back("bulk_climb");
  return uses;
}

/// As the data file writes it, after the first space.
std::string unit_of(const Constant& constant) {
  const std::size_t space = constant.text.find(' ');
  return space == std::string::npos ? "" : constant.text.substr(space + 1);
}

/// One constant of a mix.
struct Entry {
  struct Share {
    std::string crystal;
    Constant constant;
  };

  std::string key;
  std::string unit;
  /// In that unit. None if a crystal lacks the constant, or if each crystal keeps its own.
  std::optional<double> value;
  Provenance provenance = Provenance::quoted;  ///< The least trusted of the shares'.
  std::vector<Share> shares;
};

Entry entry_for(const std::string& key, const Mix& mix) {
  Entry entry;
  entry.key = key;
  double sum = 0;
  for (const auto& [fraction, crystal] : mix.parts) {
    const auto found = crystal.constants.find(key);
    // Without a text it is derived from the others, and not in the data.
    if (found == crystal.constants.end() || found->second.text.empty()) continue;
    const Constant& constant = found->second;
    if (entry.shares.empty()) entry.unit = unit_of(constant);
    entry.shares.push_back({crystal.name, constant});
    entry.provenance = std::max(entry.provenance, constant.provenance);
    sum += fraction * (entry.unit.empty() ? constant.value : parse_quantity(constant.text, plain_notation(entry.unit)));
  }
  // An alloy mixes the lattices of its crystals at each temperature, and not the constants of their expansion.
  const bool mixes = mix.parts.size() == 1 || !key.starts_with("expansion_");
  if (mixes && entry.shares.size() == mix.parts.size()) entry.value = sum;
  return entry;
}

std::vector<Entry> entries_of(const Mix& mix) {
  std::vector<Entry> entries;
  for (const std::string& key : material_keys()) {
    if (Entry entry = entry_for(key, mix); !entry.shares.empty()) entries.push_back(std::move(entry));
  }
  return entries;
}

Json mix_json(const Mix& mix) {
  Json composition = Json::object(), constants = Json::object();
  for (const auto& [fraction, crystal] : mix.parts) composition[crystal.name] = fraction;
  for (const Entry& entry : entries_of(mix)) {
    Json sources = Json::array();
    for (const auto& [crystal, constant] : entry.shares) {
      sources.push_back({{"crystal", crystal},
                         {"value", split_number(constant.text).number},
                         {"unit", unit_of(constant)},
                         {"status", status_name(constant.provenance)},
                         {"source", constant.source}});
      if (constant.uncertainty.empty()) continue;
      sources.back()["uncertainty"] = parse_quantity(constant.uncertainty, plain_notation(unit_of(constant)));
      sources.back()["uncertainty_source"] = constant.uncertainty_source;
    }
    constants[entry.key] = {{"value", entry.value ? Json(*entry.value) : Json()},
                            {"unit", entry.unit},
                            {"status", status_name(entry.provenance)},
                            {"sources", sources}};
  }
  return {{"name", mix.material.name},
          {"structure", structure_name(mix)},
          {"composition", composition},
          {"data_for", uses_of(mix)},
          {"constants", constants}};
}

std::string describe_constants(const Mix& mix) {
  const bool alloy = mix.parts.size() > 1;
  Table rows{{"Constant", "Value", "Status", "Source"}};
  for (const Entry& entry : entries_of(mix)) {
    if (alloy && entry.value) {
      rows.push_back({entry.key, fmt::format("{:.6g} {}", *entry.value, entry.unit), status_name(entry.provenance),
                      "Linear mix of"});
    } else if (alloy) {
      rows.push_back({entry.key, "-", status_name(entry.provenance), "Not mixed: each crystal keeps its own"});
    }
    for (const auto& [crystal, constant] : entry.shares) {
      rows.push_back(
          {alloy ? "  " + crystal : entry.key, constant.text, status_name(constant.provenance), constant.source});
      if (constant.uncertainty.empty()) continue;
      rows.push_back({"", "± " + constant.uncertainty, "", constant.uncertainty_source});
    }
  }
  std::vector<std::string> shares;
  shares.reserve(mix.parts.size());
  for (const auto& [fraction, crystal] : mix.parts) shares.push_back(fmt::format("{:g} {}", fraction, crystal.name));
  return fmt::format("{}{}: {}, with data for {}\n\n{}", mix.material.name,
                     alloy ? fmt::format(" = {}", fmt::join(shares, " + ")) : "", structure_name(mix),
                     fmt::join(uses_of(mix), ", "), format_table(rows));
}

std::string describe_catalogue(const std::vector<Mix>& mixes) {
  Table rows{{"Crystal", "Structure", "a", "c", "Data for"}};
  for (const Mix& mix : mixes) {
    const auto& constants = mix.parts.front().crystal.constants;
    rows.push_back({mix.material.name, structure_name(mix), constants.at("a").text,
                    constants.contains("c") ? constants.at("c").text : "-",
                    fmt::format("{}", fmt::join(uses_of(mix), ", "))});
  }
  return format_table(rows) +
         "\nFor the constants and their sources, name one or an alloy: epidis materials Al0.3Ga0.7N\n";
}

}  // namespace

void materials_command(const std::vector<std::string>& names, Format format) {
  std::vector<Mix> mixes;
  std::ranges::transform(names.empty() ? built_in_names() : names, std::back_inserter(mixes), mix_named);
  if (format == Format::json) {
    Json list = Json::array();
    for (const Mix& mix : mixes) list.push_back(mix_json(mix));
    print_json(list);
  } else if (names.empty()) {
    std::cout << describe_catalogue(mixes);
  } else {
    for (const Mix& mix : mixes) std::cout << (&mix == mixes.data() ? "" : "\n") << describe_constants(mix);
  }
}

}  // namespace epidis
