#include "engine/shape/rates.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/shape/history.h"

namespace epidis::faceted {
namespace {

template <class Items>
auto find_normal(const Items& items, const Vector3& normal) {
  const auto found = std::ranges::find_if(items, [&](const auto& item) { return same_direction(item.normal, normal); });
  return found == items.end() ? nullptr : &*found;
}

/// How far along `direction` the half of the Wulff shape reaches that lies toward `sense`·z, if it is bounded.
std::optional<double> wulff_reach(const std::vector<FacetRate>& facets, const Vector3& direction, double sense) {
  constexpr double far = 1e4;
  double unit = 0;
  for (const FacetRate& facet : facets) unit = std::max(unit, facet.rate);
  if (unit == 0) unit = 1;
  std::vector<Plane> planes{{-sense * Vector3::UnitZ(), 0}};
  for (const FacetRate& facet : facets) planes.push_back({facet.normal, facet.rate / unit});
  const Polyhedron space(Box(Vector3::Constant(-far), Vector3::Constant(far)));
  const double reach = heights(space.corners_touching(planes), {direction, 0}).high;
  if (reach > far / 10) return std::nullopt;
  return reach < resolution ? 0 : reach * unit;
}

/// Facets parallel to the wall's edge decide, if they can. The others cannot form along an endless wall.
std::optional<double> wall_rate(std::vector<FacetRate> facets, const Vector3& normal, double sense, bool is_endless) {
  const std::optional<double> of_all = is_endless ? std::nullopt : wulff_reach(facets, normal, sense);
  const Vector3 edge = normal.cross(Vector3::UnitZ());
  std::erase_if(facets, [&](const FacetRate& facet) { return std::abs(facet.normal.dot(edge)) > 1e-9; });
  const std::optional<double> of_parallel = wulff_reach(facets, normal, sense);
  return of_parallel ? of_parallel : of_all;
}

bool is_known_facet(const Layout& layout, const Vector3& normal) {
  return find_normal(layout.named_facets, normal) != nullptr ||
         std::ranges::any_of(layout.steps, [&](const SurfaceStep& step) { return find_normal(step.rates, normal); });
}

}  // namespace

Rates::Rates(const Layout& layout, std::size_t step, const std::vector<Face>& walls)
    : index_(step), step_(layout.steps[step]), names_(layout.named_facets) {
  for (FacetRate& facet : step_.rates) facet.normal *= sense();
  if (step_.common_rate) step_.rates.clear();
  for (const Face& face : walls) {
    const bool is_endless = bounds(face.corners).sizes().head<2>().maxCoeff() > layout.cell_size - resolution;
    for (const Vector3& normal : {face.normal, Vector3(-face.normal)}) {
      if (wall(normal) != nullptr || given(normal)) continue;
      walls_.push_back(
          {normal, wall_rate(step_.rates, normal, sense(), is_endless), is_known_facet(layout, sense() * normal)});
    }
  }
}

std::vector<FacetRate> Rates::facets(const std::vector<Face>& front) const {
  if (!step_.common_rate) return step_.rates;
  std::vector<FacetRate> found;
  for (const Face& face : front) {
    if (find_normal(found, face.normal) == nullptr) found.push_back({face.normal, *step_.common_rate});
  }
  return found;
}

std::optional<double> Rates::given(const Vector3& normal) const {
  const FacetRate* facet = find_normal(step_.rates, normal);
  return facet != nullptr ? facet->rate : step_.common_rate;
}

const Rates::Wall* Rates::wall(const Vector3& normal) const { return find_normal(walls_, normal); }

std::optional<double> Rates::of_wall(const Vector3& normal) const {
  return wall(normal) != nullptr ? wall(normal)->rate : std::nullopt;
}

std::string Rates::name(const Vector3& normal) const {
  const Vector3 outward = (sense() * normal).array() + 0.0;
  const HalfSpace* facet = find_normal(names_, outward);
  if (facet != nullptr && !facet->name.empty()) return "the facet " + facet->name;
  if (outward == Vector3::UnitZ()) return "the level facet on top";
  return fmt::format("the facet with the normal [{:.3g}, {:.3g}, {:.3g}] in cell axes", outward.x(), outward.y(),
                     outward.z());
}

bool Rates::suffice_for(const std::vector<Face>& front) const {
  return std::ranges::all_of(front, [&](const Face& face) { return given(face.normal) || of_wall(face.normal); });
}

void Rates::check(const std::vector<Face>& front, bool is_start) const {
  for (const Face& face : front) {
    const Wall* bare = wall(face.normal);
    if (given(face.normal) || (bare != nullptr && bare->rate && !(bare->is_facet && is_start))) continue;
    if (bare != nullptr && !is_start) {
      throw ShapeError(
          ShapeError::Part::step, index_,
          fmt::format("the rates leave {} unbounded sideways, at {}",
                      step_.layer ? "growth out of a window" : "the etch under the mask", name(face.normal)),
          "Give a rate, which may be zero, to upright or inclined facets along the mask's edges");
    }
    throw ShapeError(ShapeError::Part::step, index_, name(face.normal) + " is exposed and has no rate",
                     "Give it a rate, which may be zero, or give one rate for all facets");
  }
}

}  // namespace epidis::faceted
