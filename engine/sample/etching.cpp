#include "engine/sample/etching.h"

#include <fmt/format.h>

#include "engine/crystal/input_error.h"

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

}  // namespace epidis
