#include "engine/shape/sealing.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

/// How far the fastest face may go, in nm, past the moment that a void seals or opens. It is well above the resolution,
/// so that the seal or the opening is beyond doubt.
constexpr double overshoot = 100 * resolution;
/// A void that would fill while the fastest face goes this many cell sizes may be missed.
constexpr double least_void = 1e-3;

struct Overhang {
  Plane plane;  ///< Where it was when the front started.
  double area = 0;
};

struct Look {
  double time = 0;
  bool voids_changed = false;
  std::vector<Overhang> overhangs;
};

double area_in(const std::vector<Overhang>& overhangs, const Plane& plane) {
  double sum = 0;
  for (const Overhang& other : overhangs) {
    const bool is_same =
        other.plane.normal == plane.normal && std::abs(other.plane.distance - plane.distance) < overshoot;
    sum += is_same ? other.area : 0;
  }
  return sum;
}

/// A void needs a ceiling, so one that seals and fills unseen takes an overhang with it.
bool loses_overhang(const Look& early, const Look& late) {
  return std::ranges::any_of(early.overhangs, [&](const Overhang& overhang) {
    return area_in(late.overhangs, overhang.plane) < 0.75 * area_in(early.overhangs, overhang.plane);
  });
}

struct Search {
  const Front& front;
  const Drive& drive;

  [[nodiscard]] Look look(const Solid& solid, double time) const {
    Look seen{time, time > 0 && solid.voids_changed(), {}};
    for (const Face& face : solid.faces()) {
      if (drive.filling == open_air || face.ahead != open_air || face.normal.z() >= 0) continue;
      const double rate = is_crystal(face.behind) ? drive.rates.of(face.normal) : 0;
      seen.overhangs.push_back({plane_of(face).raised(-rate * time), area(face.corners)});
    }
    return seen;
  }

  [[nodiscard]] Look look(double time) const { return look(Solid(front.after(time)), time); }

  [[nodiscard]] std::optional<double> between(const Look& early, const Look& late) const {
    const double travel = (late.time - early.time) * front.speed();
    if (late.voids_changed && travel < overshoot / 2) return late.time + overshoot / 2 / front.speed();
    if (!late.voids_changed && (travel < least_void * front.start().cell_size() || !loses_overhang(early, late))) {
      return std::nullopt;
    }
    const Look halfway = look((early.time + late.time) / 2);
    const std::optional<double> time = between(early, halfway);
    return time ? time : between(halfway, late);
  }
};

}  // namespace

std::optional<double> time_voids_change(const Solid& solid, const Front& front, const Drive& drive, double span) {
  const Search search{front, drive};
  Look early = search.look(solid, 0);
  const bool may_gain_overhangs =
      std::ranges::any_of(drive.rates.facets({}), [](const FacetRate& facet) { return facet.normal.z() < 0; });
  const bool has_voids = std::ranges::any_of(solid.faces(), [](const Face& face) { return face.ahead == sealed_void; });
  if (drive.filling == open_air ? !has_voids : early.overhangs.empty() && !may_gain_overhangs) return std::nullopt;
  // An overhang that has only just appeared shows in the early looks.
  for (const double share : {1.0 / 64, 1.0 / 8, 0.5, 1.0}) {
    Look late = search.look(share * span);
    if (const std::optional<double> time = search.between(early, late)) return std::min(*time, span);
    early = std::move(late);
  }
  return std::nullopt;
}

}  // namespace epidis::faceted
