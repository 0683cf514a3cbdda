#include "engine/sample/etching.h"

#include <fmt/format.h>

#include "engine/crystal/input_error.h"
#include "engine/shape/shape.h"

namespace epidis {

void check_etched_surface(double surface, const Sample& sample, std::span<const PlacedLine> lines) {
  const double floor = surface - etch_clearance;
  const auto reaches = [&](double z) { return z > floor + etch_tolerance; };
  const auto cause = [&](const std::string& obstacle, double z) {
    return fmt::format("it lowers the surface to z = {:g} nm, which is not {:g} nm clear of {} at z = {:g} nm", surface,
                       etch_clearance, obstacle, z);
  };
  if (sample.plate_thickness && reaches(-*sample.plate_thickness)) {
    throw InputError(cause("the plate's bottom", -*sample.plate_thickness),
                     fmt::format("Etch less, or make substrate.thickness at least {:g} nm", -floor));
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const PlacedLine& line = lines[i];
    for (const auto& [end, z] : {std::pair(line.start, line.points.front().z()), {line.end, line.points.back().z()}}) {
      if (end != LineEnd::anchor || !reaches(z)) continue;
      throw InputError(cause(fmt::format("the anchor of line {}", i + 1), z),
                       fmt::format("Etch less, or put the anchors at z = {:g} nm or lower, with threading.depth for "
                                   "random lines and points_nm for a [[line]]",
                                   floor));
    }
  }
}

void check_etched_shape(const Shape& shape, std::span<const PlacedLine> lines) {
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const PlacedLine& line = lines[i];
    for (const auto& [end, point] : {std::pair(line.start, line.points.front()), {line.end, line.points.back()}}) {
      if (end != LineEnd::anchor) continue;
      if (is_crystal(shape.filling_at(point)) &&
          shape.nearest_surface(point).distance > etch_clearance - etch_tolerance)
        continue;
      throw InputError(fmt::format("it does not stay {:g} nm clear of the anchor of line {} at z = {:g} nm",
                                   etch_clearance, i + 1, point.z()),
                       "Etch less, or put the anchors lower, with threading.depth for random lines and points_nm for "
                       "a [[line]]");
    }
  }
}

}  // namespace epidis
