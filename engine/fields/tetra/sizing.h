#pragma once

#include <vector>

#include "engine/fields/tetra/box_search.h"
#include "engine/fields/tetra/patches.h"

namespace epidis::tetra {

/// The least width that the mesh must resolve, at `refine = 1`.
[[nodiscard]] double finest_width(const ElasticProblem& problem);

/// The thickness under which a layer is not meshed.
[[nodiscard]] inline double least_thickness(double finest) { return finest / 4; }

/// Whether any layer has a prestress.
[[nodiscard]] bool is_strained(const ElasticProblem& problem);

/// How wide the elements are to be at each place.
class Sizing {
 public:
  /// A point, a segment or a convex polygon, with the width of the elements there at `refine = 1`.
  struct Source {
    std::vector<Vector3> corners;
    double width = 0;
  };

  /// `refine` takes the place of the problem's.
  Sizing(const ElasticProblem& problem, const Parts& parts, const Outline& outline, std::span<const Patch> patches,
         double refine);

  [[nodiscard]] double at(const Vector3& point) const;

  /// Whether elements of these widths come close to what each focus asks for.
  [[nodiscard]] bool resolves(std::span<const Focus> foci) const;

 private:
  [[nodiscard]] double unrefined_at(const Vector3& point) const;

  std::vector<Source> sources_;
  BoxSearch search_;
  double widest_;
  double refine_;
};

}  // namespace epidis::tetra
