#include "engine/fields/fe/grading.h"

#include <algorithm>
#include <cmath>

#include "engine/core/interruption.h"

namespace epidis::fe {
namespace {

void add_piece(const Vector3& start, const Vector3& end, double plane, double finest, double cell_size,
               std::vector<Focus>& foci) {
  const double from = start.z() - plane, to = end.z() - plane;
  if (from * to < 0) {
    const Vector3 crossing = point_at_height(start, end, plane);
    add_piece(start, crossing, plane, finest, cell_size, foci);
    add_piece(crossing, end, plane, finest, cell_size, foci);
  } else if ((end - start).head<2>().norm() > cell_size / 4) {
    // Short pieces have one nearest periodic image.
    add_piece(start, (start + end) / 2, plane, finest, cell_size, foci);
    add_piece((start + end) / 2, end, plane, finest, cell_size, foci);
  } else if (std::min(std::abs(from), std::abs(to)) < cell_size) {
    foci.push_back({plane, {start.x(), start.y(), std::abs(from)}, {end.x(), end.y(), std::abs(to)}, finest});
  }
}

double contrast(const Region& lower, const Region& upper) {
  const auto& below = lower.medium->stiffness().voigt;
  const auto& above = upper.medium->stiffness().voigt;
  return (above - below).norm() / (above + below).norm();
}

}  // namespace

double Focus::distance(const Vector3& point, double cell_size) const {
  const Vector3 middle = (start + end) / 2;
  const Vector3 facing(point.x(), point.y(), -std::abs(point.z() - plane));
  return distance_to_segment(middle + nearest_image(facing - middle, cell_size), start, end);
}

std::vector<Focus> line_foci(const DirectField& field, double finest) {
  std::vector<Focus> foci;
  const auto add_plane = [&](double plane, double size) {
    check_interruption();
    for (const Polyline& line : field.lines()) {
      for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
        add_piece(line.points[i], line.points[i + 1], plane, size, field.cell_size(), foci);
      }
    }
  };
  const std::vector<Region>& regions = field.regions();
  if (std::isfinite(regions.front().bottom)) add_plane(regions.front().bottom, finest);
  for (std::size_t i = 1; i < regions.size(); ++i) {
    add_plane(regions[i].bottom, finest / std::sqrt(contrast(regions[i - 1], regions[i])));
  }
  add_plane(regions.back().top, finest);
  return foci;
}

std::vector<Focus> probe_foci(std::span<const Vector3> probes, std::span<const Focus> lines, double cell_size,
                              double fraction) {
  std::vector<Focus> foci;
  for (const Vector3& probe : probes) {
    check_interruption();
    double size = fraction * cell_size;
    for (const Focus& line : lines) {
      size = std::min(size, std::max(fraction * line.distance(probe, cell_size), line.finest));
    }
    const Vector3 point(probe.x(), probe.y(), 0);
    foci.push_back({probe.z(), point, point, size});
  }
  return foci;
}

}  // namespace epidis::fe
