#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// Where a smooth stress is worked out on one line, for its nodes to carry. What rests is left out.
class LineSampling {
 public:
  /// `gap` is the distance from a node to the nearest source of the stress, which changes on that scale.
  LineSampling(const Line& line, std::span<const Region> regions, const std::function<double(std::size_t node)>& gap,
               double refine);

  [[nodiscard]] std::size_t size() const { return nodes_.size() + long_segments_.size(); }
  void add_points(const Line& line, const Stack& stack, std::vector<FieldPoint>& points) const;
  /// From the `values` at those points, such that straight lines between the nodes put the right force on a long
  /// segment too. It means nothing at a node that `is_deep_in_repose`.
  [[nodiscard]] std::vector<Stress> nodal_values(const Line& line, std::span<const Stress> values) const;

 private:
  std::vector<std::size_t> nodes_;
  std::vector<std::size_t> long_segments_;  ///< These are sampled at their middles too.
};

}  // namespace epidis
