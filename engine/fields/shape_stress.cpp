#include "engine/fields/shape_stress.h"

#include <algorithm>

#include "engine/core/parallel.h"
#include "engine/fields/foci.h"
#include "engine/fields/ways_out.h"
#include "engine/network/pieces.h"

namespace epidis {
namespace {

/// A pressure acts on every facet, and a shear on the wafer's plane acts on each by its level area.
Matrix3 ambient_part(const Stress& load) {
  Matrix3 ambient = load(2, 2) * Matrix3::Identity();
  ambient.col(2) = load.col(2);
  return ambient;
}

/// A flat film is held in its plane only, but a coat on a slanting facet must match the spacings along z too.
Stress held_stress(const Slab& slab, const Stack& stack, const Stress& load) {
  const Slab& substrate = stack.slabs.front();
  const Lattice own = slab.material->lattice(stack.temperature), below = substrate.material->lattice(stack.temperature);
  const Vector3 stretch(below.a / own.a - 1, below.a / own.a - 1, below.c / own.c - 1);
  Strain strain = substrate.stiffness.strain(substrate.stress - load) +
                  slab.rotation * stretch.asDiagonal() * slab.rotation.transpose();
  strain.topLeftCorner<2, 2>() = slab.stiffness.strain(slab.stress - load).topLeftCorner<2, 2>();
  return slab.stiffness.stress(strain) + load;
}

std::vector<tetra::Solid> solids_of(const Stack& stack, const Stress& load) {
  std::vector<tetra::Solid> solids;
  solids.reserve(stack.slabs.size());
  for (const Slab& slab : stack.slabs)
    solids.push_back({slab.stiffness, held_stress(slab, stack, load) - ambient_part(load)});
  return solids;
}

LineField field_of(std::vector<Polyline> lines, const Stack& stack, const Media& media, const Problem& problem) {
  if (!problem.physics.elastic) lines.clear();
  return {std::move(lines), media.of(*stack.slabs.front().material), stack.cell_size, problem.numerics.refine};
}

std::vector<Polyline> joined(std::vector<Polyline> lines, const std::vector<Polyline>& more) {
  lines.insert(lines.end(), more.begin(), more.end());
  return lines;
}

/// Where each node takes its value from.
std::vector<Vector3> reading_points(const Line& line, double exit_radius) {
  const MeasuredLine path(line);
  const double margin = std::min(exit_radius, path.length() / 2);
  const double first = is_on_surface(line.start) ? margin : 0,
               last = path.length() - (is_on_surface(line.end) ? margin : 0);
  std::vector<Vector3> points;
  for (const double arc : line.arc_lengths())
    points.push_back(path.node_at(std::min(std::max(arc, first), last)).position);
  return points;
}

}  // namespace

ShapeStress::ShapeStress(const Network& network, const Stack& stack, const Media& media, const Problem& problem,
                         tetra::Solver& solver, std::span<const Vector3> probes)
    : stack_(stack),
      ambient_(ambient_part(problem.sample.load)),
      solids_(solids_of(stack, problem.sample.load)),
      ways_out_(field_of(ways_out(network, stack), stack, media, problem)),
      all_lines_(field_of(joined(lines_with_mirrored_tips(network, stack), ways_out_.lines()), stack, media, problem)),
      cutoff_(1) {
  for (const Line& line : network) cutoff_ = std::min(cutoff_, core_of(line, *stack.slabs.front().material).radius);
  const auto is_slack = [](const tetra::Solid& solid) { return solid.prestress.norm() < 1e-9; };
  if (all_lines_.lines().empty() && std::ranges::all_of(solids_, is_slack)) return;
  // A solve for probes is made once, so it can afford to be finer.
  const double refine = problem.numerics.refine * (probes.empty() ? 1 : 1.4);
  solution_ = solver.solve({stack.shape, solids_, &all_lines_,
                            foci_of(problem.physics.elastic ? network : Network(), probes, stack), refine});
}

std::vector<Stress> ShapeStress::with_field(const LineField& field, std::span<const Vector3> points) const {
  std::vector<FieldPoint> field_points;
  field_points.reserve(points.size());
  for (const Vector3& point : points) field_points.push_back({point, cutoff_});
  std::vector<Stress> stresses = field.strain(field_points);
  for_each_index(points.size(), 256, [&](std::size_t i) {
    const std::size_t layer = stack_.slab_index(points[i]);
    if (solution_) stresses[i] += solution_->strain(points[i], static_cast<int>(layer));
    stresses[i] = solids_[layer].stiffness.stress(stresses[i]) + solids_[layer].prestress + ambient_;
  });
  return stresses;
}

std::vector<Stress> ShapeStress::at(std::span<const Vector3> points) const { return with_field(all_lines_, points); }

std::vector<Stress> ShapeStress::layer_means() const {
  const std::vector<Matrix3> integrals = solution_ ? solution_->stress_integrals(all_lines_) : std::vector<Matrix3>();
  std::vector<Stress> means;
  for (const Slab& slab : stack_.slabs) {
    const double volume = stack_.shape->volume(static_cast<Filling>(slab.layer));
    const bool meshed = slab.layer < integrals.size() && volume > 1e-6 * stack_.cell_size * stack_.cell_size;
    means.push_back(meshed ? Stress(integrals[slab.layer] / volume + ambient_) : slab.stress);
  }
  return means;
}

double ShapeStress::hand_to_nodes(Network& network, double exit_radius) const {
  std::vector<Vector3> points;
  for (const Line& line : network) std::ranges::copy(reading_points(line, exit_radius), std::back_inserter(points));
  const std::vector<Stress> stresses = with_field(ways_out_, points);
  std::size_t next = 0;
  double squares = 0;
  for (Line& line : network) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i, ++next) {
      Node& node = line.nodes[i];
      const Stress carried = stresses[next] - stack_.slab_at(points[next]).stress;
      squares += ((carried - node.image_stress) * line.burgers.normalized()).cross(line.tangent(i)).squaredNorm();
      node.image_stress = carried;
      node.image_drift.setZero();
      node.image_age = 0;
    }
  }
  return std::sqrt(squares / std::max(static_cast<double>(next), 1.0));
}

}  // namespace epidis
