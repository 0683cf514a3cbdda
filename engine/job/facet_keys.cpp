#include "engine/job/facet_keys.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/job/orientation_keys.h"
#include "engine/job/schema.h"

namespace epidis {
namespace {

constexpr std::size_t max_planes = 96;
constexpr double rate_unit = units::micrometre / units::hour;

}  // namespace

FacetFrame::FacetFrame(const v1::JobSpec& spec, const Sample& sample)
    : lattice_(sample.substrate.lattice(room_temperature)),
      rotation_(nominal_rotation(spec.substrate(), "substrate", lattice_)) {}

Vector3 FacetFrame::in_cell(const Vector3& vector) const {
  // Rounding must not tilt what is level or upright.
  const Vector3 unit = (rotation_ * vector).normalized();
  return unit.unaryExpr([](double part) { return std::abs(part) < 1e-9 ? 0.0 : part; }).normalized();
}

Vector3 FacetFrame::direction(const std::string& indices, const std::string& key) const {
  return at_key(key, [&] { return in_cell(lattice_.vector(parse_direction(indices, lattice_.structure))); });
}

Body FacetFrame::written_out(const std::vector<std::pair<std::string, double>>& entries, const std::string& key) const {
  Body planes;
  for (const auto& entry : entries) {
    const std::string& name = entry.first;
    const std::string entry_key = child_key(key, name);
    for (const LatticePlane& plane : at_key(entry_key, [&] { return parse_planes(name, lattice_.structure); })) {
      const HalfSpace found{in_cell(lattice_.reciprocal(plane)), entry.second, name};
      const auto twin = std::ranges::find_if(
          planes, [&](const HalfSpace& known) { return known.normal.isApprox(found.normal, 1e-9); });
      if (twin == planes.end()) {
        planes.push_back(found);
      } else if (is_family(twin->name) == is_family(name)) {
        throw JobError(entry_key, fmt::format("it is the same as {}", twin->name), "Give it once");
      } else if (is_family(twin->name)) {
        *twin = found;
      }
    }
  }
  if (planes.size() > max_planes) {
    throw JobError(key, fmt::format("the families have {} planes, and the limit is {}", planes.size(), max_planes),
                   "Name only the planes that face upward");
  }
  // A job file does not keep the order of a table, and results must not depend on it.
  std::ranges::sort(planes, [](const HalfSpace& first, const HalfSpace& second) {
    return std::ranges::lexicographical_compare(first.normal, second.normal);
  });
  return planes;
}

Body FacetFrame::planes(const google::protobuf::RepeatedPtrField<v1::FacetDistance>& facets,
                        const std::string& key) const {
  std::vector<std::pair<std::string, double>> entries;
  for (const v1::FacetDistance& facet : facets) entries.emplace_back(facet.facet(), facet.distance());
  return written_out(entries, key);
}

std::vector<FacetRate> FacetFrame::rates(const RecipeStep& step) const {
  std::vector<std::pair<std::string, double>> entries;
  for (const v1::FacetRate& facet : step.spec.facet_rates()) entries.emplace_back(facet.facet(), facet.rate());
  std::vector<FacetRate> rates;
  for (const HalfSpace& plane : written_out(entries, step.key + ".rate")) {
    rates.push_back({plane.normal, plane.distance * units::micrometre / units::hour});
  }
  return rates;
}

double FacetFrame::leading_rate(const RecipeStep& step, bool with_relief) const {
  if (step.spec.facet_rates().empty()) return step.spec.rate() * units::micrometre / units::hour;
  const std::vector<FacetRate> all = rates(step);
  const double least = rule_of(field_named(step.spec, "rate")).min() * rate_unit;
  const auto level = std::ranges::find_if(all, [](const FacetRate& facet) { return facet.normal.z() == 1; });
  if (level != all.end() && level->rate >= least) return level->rate;
  if (!with_relief) {
    throw JobError(step.key + ".rate", "the surface of the wafer is a facet with no rate, or a rate of zero",
                   "Give that plane a rate, as in \"(0001)\" = \"2 um/h\"");
  }
  const double fastest = std::ranges::max(all, {}, &FacetRate::rate).rate;
  if (fastest >= least) return fastest;
  throw JobError(step.key + ".rate", "every rate is zero", "For an anneal, give duration alone");
}

}  // namespace epidis
