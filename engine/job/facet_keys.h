#pragma once

#include <string>
#include <vector>

#include "engine/job/recipe.h"
#include "engine/sample/sample.h"
#include "engine/shape/plan.h"

namespace epidis {

/// Turns the indices of a job into normals and directions in the cell. They are those of the substrate at 300 K without
/// its miscut, so that the surface of the wafer is a facet. The functions throw `JobError`.
class FacetFrame {
 public:
  /// `spec` must be resolved.
  FacetFrame(const v1::JobSpec& spec, const Sample& sample);

  [[nodiscard]] Vector3 direction(const std::string& indices, const std::string& key) const;

  /// Each plane at its distance from the origin. One named alone takes precedence over its family.
  [[nodiscard]] Body planes(const google::protobuf::RepeatedPtrField<v1::FacetDistance>& facets,
                            const std::string& key) const;
  [[nodiscard]] std::vector<FacetRate> rates(const RecipeStep& step) const;

  /// The rate that the thickness or depth of a step refers to. Without relief only the level facet is there.
  [[nodiscard]] double leading_rate(const RecipeStep& step, bool with_relief) const;

 private:
  /// The value of each entry goes into `distance`.
  [[nodiscard]] Body written_out(const std::vector<std::pair<std::string, double>>& entries,
                                 const std::string& key) const;
  [[nodiscard]] Vector3 in_cell(const Vector3& vector) const;

  Lattice lattice_;
  Matrix3 rotation_;
};

}  // namespace epidis
