#include "engine/fields/image_stress.h"

#include <cmath>
#include <numeric>

#include "engine/fields/fe/solver.h"
#include "engine/fields/node_stresses.h"

namespace epidis {
namespace {

/// The nodes of lines that run along the surface more than toward it. They feel the largest image forces, so the mesh
/// is made finer at them.
std::vector<Vector3> shallow_nodes(const Network& network) {
  std::vector<Vector3> points;
  for (const Line& line : network) {
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      if (std::abs(line.tangent(i).z()) < 0.5) points.push_back(line.nodes[i].position);
    }
  }
  return points;
}

/// The stress that drives the lines, against which errors are judged. Without misfit or load they still drive each
/// other, with about this fraction of the shear modulus.
double stress_scale(const Stack& stack) {
  constexpr double least_strain = 3e-3;
  double scale = least_strain * stack.slabs.back().stiffness.shear_modulus();
  for (const Slab& slab : stack.slabs) scale = std::max(scale, slab.stress.cwiseAbs().maxCoeff());
  return scale;
}

/// A few lines may have this many times the error allowed over all. Beyond it they need solves of their own.
constexpr double outlier = 3;

/// The most from one solve for the long waves to the next.
constexpr double long_travel = 30;

/// What a node carries is always that of a shallower place, so its error does not average out. Twice this much sets off
/// lines that are just under their Peierls stress.
double tolerance_of(const Stack& stack, double refine) { return 0.005 * stress_scale(stack) / refine; }

/// If the change only undoes the last one, a line is swinging to and fro because of the solves, and would do so for
/// ever unless they became rarer.
bool is_swinging(const ImageChange& change) {
  return change.overlap < -0.7 * std::sqrt(change.squared * change.squared_last);
}

ImageChange carry(Line& line, std::span<const Stress> short_waves) {
  ImageChange sum;
  for (std::size_t i = 0; i < short_waves.size(); ++i) {
    Node& node = line.nodes[i];
    const Stress stress = short_waves[i] + node.long_image;
    const Vector3 change = ((stress - node.image_stress) * line.burgers.normalized()).cross(line.tangent(i));
    sum += {change.squaredNorm(), node.image_change.squaredNorm(), change.dot(node.image_change), 1};
    node.image_stress = stress;
    node.image_change = change;
  }
  return sum;
}

}  // namespace

void ImageStress::update(Network& network, const Stack& stack) {
  std::vector<std::size_t> all(network.size());
  std::iota(all.begin(), all.end(), 0);
  update(network, all, stack);
}

std::vector<ImageChange> ImageStress::update(Network& network, std::span<const std::size_t> wanted,
                                             const Stack& stack) {
  if (wanted.empty() || !pace_.due()) return {};
  if (solver_ == ElasticSolver::spectral && long_pace_.due()) {
    const NodeStresses stresses = solve(network, wanted, stack, true);
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      for (std::size_t i = 0; i < stresses[k].size(); ++i) network[wanted[k]].nodes[i].long_image = stresses[k][i];
    }
    long_pace_ = {0, std::min(std::max(2 * long_pace_.interval, exit_radius_), long_travel / refine_)};
  }
  std::vector<ImageChange> changes = update_some(network, wanted, stack);

  const double tolerance = tolerance_of(stack, refine_);
  ImageChange sum;
  double bounded = 0;
  for (const ImageChange& change : changes) {
    sum += change;
    bounded += std::min(change.squared, change.count * std::pow(outlier * tolerance, 2));
  }
  const double factor = is_swinging(sum) ? 2 : std::clamp(tolerance / std::sqrt(bounded / sum.count), 0.5, 2.0);
  pace_ = {0, std::min(std::max(pace_.interval * factor, exit_radius_), stack.cell_size / (4 * refine_))};
  return changes;
}

void ImageStress::adapt(ImagePace& pace, const ImageChange& change, const Stack& stack) const {
  const double error = std::sqrt(change.squared / change.count) / (outlier * tolerance_of(stack, refine_));
  const double wanted = is_swinging(change) || error == 0 ? INFINITY : pace.travel / error;
  const double last = pace.interval > 0 ? pace.interval : pace_.interval;
  pace = {0, std::max(std::min(std::clamp(wanted, last / 2, 2 * last), 2 * pace_.interval), exit_radius_)};
}

std::vector<ImageChange> ImageStress::update_some(Network& network, std::span<const std::size_t> wanted,
                                                  const Stack& stack) {
  if (wanted.empty()) return {};
  const NodeStresses stresses = solve(network, wanted, stack, false);
  std::vector<ImageChange> changes(network.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) changes[wanted[i]] = carry(network[wanted[i]], stresses[i]);
  return changes;
}

ImageStress::NodeStresses ImageStress::solve(const Network& network, std::span<const std::size_t> wanted,
                                             const Stack& stack, bool long_waves) {
  Network some;
  for (const std::size_t line : wanted) some.push_back(network[line]);
  spectral::Request request{refine_ > 1 ? spectral::fine_precision : spectral::quick_precision};
  (long_waves ? request.above_blur : request.up_to_blur) = long_blur();
  const std::unique_ptr<ImageField> field =
      solver_ == ElasticSolver::spectral
          ? spectral_.image_field(network, stack, media_, refine_, request)
          : fe::solve_image_field(DirectField(network, stack, media_, refine_), refine_, shallow_nodes(some));
  exit_radius_ = field->resolved_beyond();
  coarsened_ = coarsened_ || field->coarsened();
  return node_stresses(some, *field, media_.regions(stack), stack.cell_size, refine_);
}

}  // namespace epidis
