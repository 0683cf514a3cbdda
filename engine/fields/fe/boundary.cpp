#include "engine/fields/fe/boundary.h"

#include <cmath>
#include <ranges>

#include "engine/core/interruption.h"
#include "engine/core/quadrature.h"
#include "engine/fields/fe/linear_system.h"

namespace epidis::fe {
namespace {

/// Where a line meets the plane, quadrature goes this much finer than the elements.
constexpr double quadrature_depth = 8;

struct Face {
  const Cell* cell;
  int first_node;
  std::size_t first_point;
  std::size_t end_point;
};

/// The faces that tile one surface or interface, with quadrature points that crowd toward the lines.
class Plane {
 public:
  /// The plane under region `above`, which may be one past the last.
  Plane(const DirectField& field, const Octree& mesh, const Space& space, std::span<const Focus> foci,
        std::size_t above)
      : brick_(space.brick()),
        rule_(gauss_rule(brick_.edge_nodes())),
        cell_size_(field.cell_size()),
        height_(above == 0 ? field.regions().front().bottom : field.regions()[above - 1].top) {
    std::vector<const Focus*> in_plane;
    for (const Focus& focus : foci) {
      if (focus.plane == height_) in_plane.push_back(&focus);
    }
    for (std::size_t index = 0; index < mesh.cells().size(); ++index) {
      const Cell& cell = mesh.cells()[index];
      if (cell.grid_corner[2] + (above == 0 ? 0 : cell.grid_size[2]) != mesh.grid_height(above)) continue;
      const int first_node = above == 0 ? 0 : brick_.nodes() - brick_.face_nodes();
      const std::size_t first_point = points_.size();
      add_square({cell.corner.x(), cell.corner.y(), height_}, cell.size.x(), in_plane);
      faces_.push_back({&cell, first_node, first_point, points_.size()});
      elements_.push_back(space.elements()[index].part(first_node, brick_.face_nodes()));
    }
  }

  [[nodiscard]] Brick brick() const { return brick_; }
  [[nodiscard]] const std::vector<FieldPoint>& points() const { return points_; }
  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }

  [[nodiscard]] Vector3 mean(std::span<const Vector3> values) const {
    Vector3 sum = Vector3::Zero();
    for (std::size_t i = 0; i < values.size(); ++i) sum += weights_[i] * values[i];
    return sum / (cell_size_ * cell_size_);
  }

  /// Adds the integral of `integrand(point index, N, ∇N)`, which gives a row for each node of a face.
  template <class Integrand>
  void integrate(Integrand integrand, NodalVectors& sums) const {
    const int count = brick_.face_nodes();
    for (std::size_t index = 0; index < faces_.size(); ++index) {
      const Face& face = faces_[index];
      ByNode<3> sum = ByNode<3>::Zero(count, 3);
      for (std::size_t i = face.first_point; i < face.end_point; ++i) {
        const Shapes shapes = brick_.shapes_at(face.cell->local(points_[i].position), face.cell->size);
        sum += weights_[i] * integrand(i, shapes.values.segment(face.first_node, count),
                                       shapes.gradients.middleRows(face.first_node, count));
      }
      sums(elements_[index].unknowns, Eigen::all) += elements_[index].weights.transpose() * sum;
    }
  }

 private:
  void add_square(const Vector3& corner, double width, const std::vector<const Focus*>& candidates) {
    check_interruption();
    std::vector<const Focus*> near;
    bool too_large = false;
    for (const Focus* focus : candidates) {
      const double distance = focus->distance(corner + Vector3(width / 2, width / 2, 0), cell_size_);
      if (distance > 1.5 * width || width * quadrature_depth <= focus->finest) continue;
      near.push_back(focus);
      too_large = too_large || distance < width;
    }
    if (too_large) {
      for (int k = 0; k < 4; ++k) add_square(corner + Vector3(k & 1, k >> 1, 0) * width / 2, width / 2, near);
      return;
    }
    for (const auto& [y, y_weight] : rule_) {
      for (const auto& [x, x_weight] : rule_) {
        // The cut-off acts only in the smallest squares, which a line may pass through.
        points_.push_back({corner + width * Vector3(x, y, 0), width / 4});
        weights_.push_back(width * width * x_weight * y_weight);
      }
    }
  }

  Brick brick_;
  std::vector<QuadraturePoint> rule_;
  double cell_size_;
  double height_;
  std::vector<Face> faces_;
  std::vector<Element> elements_;
  std::vector<FieldPoint> points_;
  std::vector<double> weights_;
};

/// Both sides hold the same lines, so the jump in their distortion is the gradient of a displacement along the
/// interface. This finds it by least squares.
void add_gap(const Plane& plane, std::span<const Distortion> lower, std::span<const Distortion> upper,
             NodalVectors& gaps) {
  NodalVectors loads = NodalVectors::Zero(gaps.rows(), 3);
  plane.integrate(
      [&](std::size_t i, const auto&, const auto& gradients) -> ByNode<3> {
        return gradients.template leftCols<2>().lazyProduct((lower[i] - upper[i]).leftCols<2>().transpose());
      },
      loads);

  std::vector<Element> elements = plane.elements();
  const std::vector<int> unknowns = renumber(elements | std::views::transform(&Element::unknowns) | std::views::join);
  LinearSystem system(static_cast<int>(unknowns.size()), 1, elements);
  const Eigen::MatrixXd matrix = plane.brick().face_laplace_matrix();
  for (const Element& element : elements) system.add(element, matrix);
  gaps(unknowns, Eigen::all) = system.solve(loads(unknowns, Eigen::all));
}

}  // namespace

BoundaryData boundary_data(const DirectField& field, const Octree& mesh, const Space& space,
                           std::span<const Focus> foci) {
  BoundaryData data{NodalVectors::Zero(space.unknown_count(), 3), NodalVectors::Zero(space.unknown_count(), 3)};
  const std::vector<Region>& regions = field.regions();
  for (std::size_t above = std::isfinite(regions.front().bottom) ? 0 : 1; above <= regions.size(); ++above) {
    const Plane plane(field, mesh, space, foci, above);
    std::vector<Vector3> tractions(plane.points().size(), Vector3::Zero());
    const auto add_side = [&](std::size_t region, double sign) {
      std::vector<Distortion> distortions = field.distortion(region, plane.points());
      const Stiffness& stiffness = regions[region].medium->stiffness();
      for (std::size_t i = 0; i < tractions.size(); ++i) tractions[i] += sign * stiffness.stress(distortions[i]).col(2);
      return distortions;
    };
    const auto lower = above > 0 ? add_side(above - 1, -1) : std::vector<Distortion>();
    const auto upper = above < regions.size() ? add_side(above, 1) : std::vector<Distortion>();
    if (!lower.empty() && !upper.empty()) add_gap(plane, lower, upper, data.gaps);

    // The exact traction has no mean, and nothing could bear the one that quadrature leaves.
    const Vector3 mean = plane.mean(tractions);
    plane.integrate([&](std::size_t i, const auto& values,
                        const auto&) -> ByNode<3> { return values * (tractions[i] - mean).transpose(); },
                    data.forces);
  }
  return data;
}

}  // namespace epidis::fe
