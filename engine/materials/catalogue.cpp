#include "engine/materials/catalogue.h"

#include <toml++/toml.h>

#include <stdexcept>

#include "engine/materials/data_files.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

std::string text_at(const toml::node& table, std::string_view key) {
  const auto text = table.at_path(key).value<std::string>();
  if (!text) throw std::runtime_error("no text for " + std::string(key));
  return *text;
}

Structure structure_named(const std::string& name) {
  if (name == "wurtzite" || name == "hexagonal") return Structure::wurtzite;
  if (name == "diamond") return Structure::diamond;
  if (name == "zinc_blende") return Structure::zinc_blende;
  throw std::runtime_error("unknown structure " + name);
}

Provenance provenance_named(const std::string& name) {
  if (name == "quoted") return Provenance::quoted;
  if (name == "recalled") return Provenance::recalled;
  if (name == "assumed") return Provenance::assumed;
  throw std::runtime_error("unknown status " + name);
}

Constant read_constant(const toml::node& entry) {
  const std::string text = text_at(entry, "value");
  Constant constant{parse_quantity(text), text, provenance_named(text_at(entry, "status")), text_at(entry, "source")};
  if (entry.at_path("uncertainty")) {
    constant.uncertainty = text_at(entry, "uncertainty");
    constant.uncertainty_source = text_at(entry, "uncertainty_source");
  }
  return constant;
}

Crystal read_crystal(const DataFile& file) {
  try {
    const toml::table table = toml::parse(file.text);
    Crystal crystal{
        std::string(file.name.substr(file.name.rfind('/') + 1)), structure_named(text_at(table, "structure")), {}};
    for (const auto& [key, entry] : table) {
      if (key != "structure") crystal.constants.emplace(key.str(), read_constant(entry));
    }
    return crystal;
  } catch (const std::runtime_error& error) {
    throw std::logic_error("the data file of " + std::string(file.name) + " is broken: " + error.what());
  }
}

/// `folder` is empty or ends in a slash.
std::map<std::string, Crystal> read_folder(std::string_view folder) {
  std::map<std::string, Crystal> crystals;
  for (const DataFile& file : material_data_files()) {
    if (file.name.substr(0, file.name.rfind('/') + 1) != folder) continue;
    const Crystal crystal = read_crystal(file);
    crystals.emplace(crystal.name, crystal);
  }
  return crystals;
}

}  // namespace

const std::map<std::string, Crystal>& catalogue() {
  static const std::map<std::string, Crystal> crystals = read_folder("");
  return crystals;
}

const std::map<std::string, Crystal>& wafer_catalogue() {
  static const std::map<std::string, Crystal> crystals = read_folder("wafers/");
  return crystals;
}

}  // namespace epidis
