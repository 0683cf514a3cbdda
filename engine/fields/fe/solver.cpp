#include "engine/fields/fe/solver.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "engine/core/interruption.h"
#include "engine/core/long_task.h"
#include "engine/fields/fe/boundary.h"
#include "engine/fields/fe/coarse_space.h"
#include "engine/fields/fe/multigrid.h"

namespace epidis::fe {
namespace {

constexpr double default_grading = 1;
constexpr double probe_fraction = 0.3;

/// Above this, a box that holds a focus might not be split.
constexpr double loosest_grading = 1.1;

/// From this `refine` on, cubic bricks of twice the width are the more accurate for the same time.
constexpr double least_cubic_refine = 2;

/// Summed over the bricks. It allows 12,000 quadratic ones.
constexpr std::size_t node_limit = 324'000;

/// In cells. The correction has died away there, so the mesh of a half space can end.
constexpr double substrate_depth = 1.5;

std::vector<Region> meshed_regions(const DirectField& field) {
  std::vector<Region> regions = field.regions();
  if (!std::isfinite(regions.front().bottom)) {
    regions.front().bottom = regions.front().top - substrate_depth * field.cell_size();
  }
  return regions;
}

struct Mesh {
  Brick brick;
  Octree octree;
  std::vector<Focus> foci;
  double finest;  ///< Twice the least distance between nodes that a line asks for.
  bool coarsened;
};

Mesh make_mesh(const DirectField& field, std::span<const Region> regions, double refine,
               std::span<const Vector3> probes) {
  const double cell_size = field.cell_size();
  const double wanted = wanted_resolution(cell_size, regions.back().top - regions.front().bottom) / 2;
  for (double fineness = refine; wanted / fineness < cell_size; fineness /= 1.25) {
    const Brick brick{fineness < least_cubic_refine ? 2 : 3};
    const double box_fineness = brick.order == 2 ? fineness : fineness / 2;
    std::vector<Focus> lines = line_foci(field, wanted / fineness * brick.order / 2);
    std::vector<Focus> foci = probe_foci(probes, lines, cell_size, probe_fraction / box_fineness);
    foci.insert(foci.end(), lines.begin(), lines.end());
    // Cost goes as the cube of the grading, and error as its square or better, so it follows `refine` gently.
    const double grading = std::min(default_grading / std::sqrt(box_fineness), loosest_grading);
    const std::size_t cell_limit = node_limit / brick.nodes();
    Octree octree(regions, cell_size, foci, grading, cell_limit);
    if (octree.cells().size() <= cell_limit) {
      return {brick, std::move(octree), std::move(lines), wanted / fineness, fineness != refine};
    }
  }
  throw std::runtime_error("the stack has too many layers, or is too thick for its cell, for finite elements");
}

/// In the energy norm. If all of it lay in one of the finest boxes, it would be a strain there of `fraction` times b
/// over the width of the box.
double allowed_error(const DirectField& field, double finest, double refine) {
  const double fraction = 3e-4 / refine;
  double modulus = INFINITY, burgers = INFINITY;
  for (const Region& region : field.regions()) modulus = std::min(modulus, region.medium->stiffness().shear_modulus());
  for (const Polyline& line : field.lines()) burgers = std::min(burgers, line.burgers.norm());
  return fraction * burgers * std::sqrt(modulus * finest);
}

class Solution final : public ImageField {
 public:
  Solution(const DirectField& field, double refine, std::span<const Vector3> probes)
      : cell_size_(field.cell_size()),
        regions_(meshed_regions(field)),
        mesh_(make_mesh(field, regions_, refine, probes)),
        space_(mesh_.octree, mesh_.brick) {
    BoundaryData data = boundary_data(field, mesh_.octree, space_, mesh_.foci);

    gaps_ = std::move(data.gaps);
    const std::vector<ElementGroup> groups = element_groups();
    for (const ElementGroup& group : groups) add_gap_reactions(group, data.forces);
    const CoarseSpace coarse(mesh_.octree, space_);
    displacements_ =
        solve_by_multigrid(ElementOperator(space_.unknown_count(), space_.elements(), groups), coarse.interpolation(),
                           *coarse.system(groups), data.forces, allowed_error(field, mesh_.finest, refine));
  }

  [[nodiscard]] std::vector<Stress> stress(std::span<const Spot> spots) const override {
    std::vector<Stress> stresses(spots.size(), Stress::Zero());
    for (std::size_t i = 0; i < spots.size(); ++i) {
      check_interruption();
      const int count = spots[i].radius > 0 ? Spot::most_samples : 1;
      for (int k = 0; k < count; ++k) stresses[i] += stress_at(spots[i].sample(k, count)) / count;
    }
    return stresses;
  }

  [[nodiscard]] double resolved_beyond() const override { return 2 * mesh_.finest; }
  [[nodiscard]] bool coarsened() const override { return mesh_.coarsened; }

 private:
  [[nodiscard]] Stress stress_at(const Vector3& point) const {
    if (point.z() < regions_.front().bottom - 1e-6) return Stress::Zero();
    const Vector3 folded = point - cell_origin(point, cell_size_);
    const std::size_t index = mesh_.octree.cell_at(folded);
    const Cell& cell = mesh_.octree.cells()[index];
    const Element& element = space_.elements()[index];
    const NodalVectors nodal = element.weights * (displacements_(element.unknowns, Eigen::all) + gaps_in(index));
    const Shapes shapes = mesh_.brick.shapes_at(cell.local(folded), cell.size);
    return regions_[cell.region].medium->stiffness().stress(nodal.transpose() * shapes.gradients);
  }

  /// The known part of an element's displacement: the gap at the interface under its region.
  [[nodiscard]] NodalVectors gaps_in(std::size_t index) const {
    const std::vector<int>& unknowns = space_.elements()[index].unknowns;
    const std::int64_t interface = mesh_.octree.grid_height(mesh_.octree.cells()[index].region);
    NodalVectors gaps = NodalVectors::Zero(std::ssize(unknowns), 3);
    for (Eigen::Index k = 0; k < gaps.rows(); ++k) {
      if (space_.grid_height(unknowns[k]) == interface) gaps.row(k) = gaps_.row(unknowns[k]);
    }
    return gaps;
  }

  /// The boxes of one region and one width are alike.
  [[nodiscard]] std::vector<ElementGroup> element_groups() const {
    std::vector<ElementGroup> groups;
    std::map<std::pair<std::size_t, std::int64_t>, std::size_t> places;
    for (std::size_t index = 0; index < space_.elements().size(); ++index) {
      check_interruption();
      const Cell& cell = mesh_.octree.cells()[index];
      const auto [place, is_new] = places.try_emplace({cell.region, cell.grid_size[0]}, groups.size());
      if (is_new)
        groups.push_back({mesh_.brick.elastic_matrix(regions_[cell.region].medium->stiffness(), cell.size), {}});
      groups[place->second].members.push_back(index);
    }
    return groups;
  }

  void add_gap_reactions(const ElementGroup& group, NodalVectors& forces) const {
    for (const std::size_t index : group.members) {
      const NodalVectors known = gaps_in(index);
      if (known.isZero(0)) continue;
      const Element& element = space_.elements()[index];
      const NodalVectors gaps = element.weights * known;
      const Eigen::VectorXd reaction = group.matrix * Eigen::Map<const Eigen::VectorXd>(gaps.data(), gaps.size());
      forces(element.unknowns, Eigen::all) -=
          element.weights.transpose() * Eigen::Map<const NodalVectors>(reaction.data(), gaps.rows(), 3);
    }
  }

  double cell_size_;
  std::vector<Region> regions_;
  Mesh mesh_;
  Space space_;
  NodalVectors gaps_;
  NodalVectors displacements_;
};

}  // namespace

std::unique_ptr<ImageField> solve_image_field(const DirectField& field, double refine,
                                              std::span<const Vector3> probes) {
  const LongTask task("a finite element solve, where numerics.elastic_solver = \"spectral\" is far quicker");
  return std::make_unique<Solution>(field, refine, probes);
}

}  // namespace epidis::fe
