#pragma once

#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/fields/storeyed_sum.h"
#include "engine/network/line.h"

namespace epidis {

/// The relative error allowed in straightening distant lines, and in interpolating their field.
[[nodiscard]] inline double summing_tolerance(double refine) { return 4e-4 / (refine * refine); }

/// The part of the dislocations' stress that needs no mesh. In each region it is the periodic field of the real and
/// virtual lines in an infinite crystal of that region's stiffness, plus the exact laterally uniform part.
/// An `ImageField` makes it meet the conditions at surfaces and interfaces.
class DirectField {
 public:
  /// `lowest_point` is the lowest height asked for, if that is below the lines and the substrate's top.
  DirectField(const Network& network, const Stack& stack, const Media& media, double refine, double lowest_point = 0);

  [[nodiscard]] std::vector<Stress> stress(std::span<const FieldPoint> points, StoreyTables* kept = nullptr) const;

  /// The periodic part alone, as region `index` has it.
  [[nodiscard]] std::vector<Distortion> distortion(std::size_t index, std::span<const FieldPoint> points) const {
    return periodic_.distortion(*regions_[index].medium, points);
  }

  [[nodiscard]] double cell_size() const { return cell_size_; }
  [[nodiscard]] const std::vector<Region>& regions() const { return regions_; }
  /// Without the virtual ones.
  [[nodiscard]] const std::vector<Polyline>& lines() const { return lines_; }

 private:
  double cell_size_;
  std::vector<Region> regions_;
  double floor_;  ///< Where the lines that run on down a half space end.
  std::vector<Polyline> lines_;
  LineContent content_;
  StoreyedSum periodic_;
};

}  // namespace epidis
