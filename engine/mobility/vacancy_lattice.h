#pragma once

#include <optional>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The vacancies in a faceted crystal (Eq. 18), on a cubic lattice of finite volumes. They are in equilibrium on every
/// facet, those of voids too, and do not pass the mask.
class VacancyLattice {
 public:
  /// Along an edge of the cell.
  static constexpr int sites_across = 24;

  /// `problem` must outlive it.
  explicit VacancyLattice(const Problem& problem) : problem_(&problem) {}

  /// Whether they can move the lines noticeably in `duration`, or start out of equilibrium.
  [[nodiscard]] bool matters(const Network& network, const Stack& stack, double duration) const;

  /// A backward Euler step to the given state, with the potentials that the cores have there. Sets each node's
  /// `ambient_potential`.
  void advance(Network& network, const Stack& stack, double time_step);

  /// The mean of c/c₀ above the substrate, or with nothing there in the substrate. None before the first step.
  [[nodiscard]] std::optional<double> mean_supersaturation() const { return mean_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(lowest_level_, fractions_, mean_);
  }

 private:
  const Problem* problem_;
  int lowest_level_ = 0;
  std::vector<double> fractions_;  ///< c, by site. Zero where there was no crystal.
  std::optional<double> mean_;
};

}  // namespace epidis
