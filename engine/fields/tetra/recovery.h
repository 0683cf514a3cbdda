#pragma once

#include <memory>
#include <mutex>

#include "engine/fields/tetra/locator.h"

namespace epidis::tetra {

/// The strain of a displacement, smoothed within each part. Around each corner a quadratic is fitted to the elements'
/// own strain, and an element blends the fits of its four corners. Using one is thread-safe.
class StrainRecovery {
 public:
  /// `mesh` must outlive it.
  StrainRecovery(const Mesh& mesh, NodalVectors displacements);

  [[nodiscard]] Strain at(const Place& place) const;
  /// The element's own, which jumps from one to the next.
  [[nodiscard]] Strain unsmoothed_at(const Place& place) const;

 private:
  struct Fit {
    double radius = 0;
    Eigen::Matrix<double, 10, 6> coefficients;
  };

  /// The elements of one part that share a corner. Most are never asked about, so the fit waits until one is.
  struct Star {
    std::size_t first = 0;  ///< In `members_`.
    std::size_t end = 0;
    std::once_flag fitted;
    std::unique_ptr<Fit> fit;
  };

  [[nodiscard]] Fit fit_to(const Star& star) const;

  const Mesh& mesh_;
  NodalVectors displacements_;
  std::vector<int> members_;  ///< Four times an element, plus its corner.
  std::vector<int> star_of_;  ///< By the same number.
  mutable std::vector<Star> stars_;
};

}  // namespace epidis::tetra
