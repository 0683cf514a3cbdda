#pragma once

#include <optional>
#include <vector>

#include "engine/shape/start.h"

namespace epidis::faceted {

/// The rates of one step. Normals point the way that the front moves: into the air in growth, and into the crystal in
/// an etch.
class Rates {
 public:
  /// `walls` are those of the mask, even if it has been stripped.
  Rates(const Layout& layout, std::size_t step, const std::vector<Face>& walls);

  /// 1 in growth and -1 in an etch.
  [[nodiscard]] double sense() const { return step_.layer ? 1 : -1; }
  [[nodiscard]] bool is_still() const { return step_.rates.empty() && !step_.common_rate; }
  /// The facets that may appear on a front which has these faces.
  [[nodiscard]] std::vector<FacetRate> facets(const std::vector<Face>& front) const;
  /// Of a facet that the step gives a rate.
  [[nodiscard]] std::optional<double> given(const Vector3& normal) const;
  /// Of a wall of the mask with no given rate: the fastest that the Wulff shape advances along its normal.
  [[nodiscard]] std::optional<double> of_wall(const Vector3& normal) const;
  [[nodiscard]] double of(const Vector3& normal) const { return given(normal).value_or(of_wall(normal).value_or(0)); }
  [[nodiscard]] bool suffice_for(const std::vector<Face>& front) const;
  /// Throws `ShapeError` if a face of the front has no rate.
  void check(const std::vector<Face>& front, bool is_start) const;

 private:
  struct Wall {
    Vector3 normal;
    std::optional<double> rate;
    bool is_facet = false;  ///< Whether the plan knows it as one, so that it needs a rate of its own when it is bare.
  };

  [[nodiscard]] const Wall* wall(const Vector3& normal) const;
  [[nodiscard]] std::string name(const Vector3& normal) const;

  std::size_t index_;
  SurfaceStep step_;
  std::vector<HalfSpace> names_;
  std::vector<Wall> walls_;
};

}  // namespace epidis::faceted
