#pragma once

#include <functional>

#include "engine/fields/line_field.h"
#include "engine/fields/tetra/box_search.h"
#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// A point of a quadrature rule, with the lines' strain there.
struct Sample {
  int owner = 0;  ///< The side or the element.
  Barycentric at;
  double share = 0;  ///< Of its owner's area or volume.
  Strain strain = Strain::Zero();
};

/// Integrates the strain of lines over a mesh, with points that crowd toward the lines.
class LineQuadrature {
 public:
  using Visitor = std::function<void(const Sample&)>;

  LineQuadrature(const Mesh& mesh, const LineField& lines);

  /// These visit the points of the listed sides or elements in order.
  void over_sides(std::span<const int> sides, const Visitor& visit) const;
  /// Points crowd only at surfaces and interfaces. Elsewhere the field is as large on one side of a line as on the
  /// other, so it may be cut off at a distance that suits the element.
  void over_elements(std::span<const int> elements, const Visitor& visit) const;

 private:
  struct Batch;

  template <int Corners>
  void add_points(const Eigen::Matrix<double, 4, Corners>& piece, double share, Batch& batch) const;
  void evaluate(Batch& batch, const Visitor& visit) const;
  [[nodiscard]] bool is_near_a_line(const Vector3& point, double distance) const;

  const Mesh& mesh_;
  const LineField& lines_;
  std::vector<Segment> segments_;
  BoxSearch search_;
};

}  // namespace epidis::tetra
