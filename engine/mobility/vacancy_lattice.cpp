#include "engine/mobility/vacancy_lattice.h"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <cmath>

#include "engine/core/interruption.h"
#include "engine/mobility/climb.h"
#include "engine/mobility/traders.h"
#include "engine/mobility/vacancy_grid.h"
#include "engine/shape/shape.h"

namespace epidis {
namespace {

constexpr int across = VacancyLattice::sites_across, per_level = across * across;

/// The centres of the volumes, level by level. Levels are counted from z = 0, so they stay where they are.
struct Sites {
  explicit Sites(const Shape& shape)
      : spacing(shape.cell_size() / across),
        lowest_level(static_cast<int>(std::floor(shape.floor() / spacing))),
        count(per_level * (static_cast<int>(std::ceil(shape.top() / spacing)) - lowest_level)) {}

  [[nodiscard]] Vector3 centre(int site) const {
    const Eigen::Array3i indices(site % across, site / across % across, site / per_level + lowest_level);
    return spacing * (indices.cast<double>() + 0.5);
  }

  /// Negative above or under the lattice.
  [[nodiscard]] int at(const Vector3& point) const {
    const Eigen::Array3i indices = (point.array() / spacing).floor().cast<int>();
    const auto wrapped = [](int index) { return (index % across + across) % across; };
    const int site = wrapped(indices.x()) + across * wrapped(indices.y()) + per_level * (indices.z() - lowest_level);
    return site < count ? site : -1;
  }

  double spacing;
  int lowest_level;
  int count;
};

/// For x = c/c₀ at each site: matrix · x + uptake · ln x = sources.
struct Equations {
  Eigen::SparseMatrix<double> matrix;
  Eigen::VectorXd uptake;
  Eigen::VectorXd sources;
};

/// Adds the diffusion out of one site. A facet on the way to a neighbour takes that neighbour's place.
void add_links(int site, const Sites& sites, const Shape& shape, const Eigen::VectorXd& diffusivities,
               std::vector<Eigen::Triplet<double>>& entries, Equations& equations) {
  const Vector3 centre = sites.centre(site);
  const double own = diffusivities[site];
  for (int side = 0; side < 6; ++side) {
    const Vector3 next = centre + (side < 3 ? 1 : -1) * sites.spacing * Vector3::Unit(side % 3);
    const std::vector<SurfacePoint> met = shape.crossings(centre, next);
    if (!met.empty() && met.front().face->ahead != mask_material) {
      const double conductance =
          own * sites.spacing * sites.spacing / std::max(met.front().distance, sites.spacing / 100);
      entries.emplace_back(site, site, conductance);
      equations.sources[site] += conductance;
    }
    const int other = sites.at(next);
    if (!met.empty() || other < site || diffusivities[other] == 0) continue;
    const double conductance = 2 * sites.spacing / (1 / own + 1 / diffusivities[other]);
    entries.insert(entries.end(), {{site, site, conductance},
                                   {other, other, conductance},
                                   {site, other, -conductance},
                                   {other, site, -conductance}});
  }
}

/// A segment may pass through several volumes, and each takes its share.
void add_exchange(const Network& network, const Stack& stack, const Physics& physics, const Sites& sites,
                  const Eigen::VectorXd& equilibria, Equations& equations) {
  constexpr int parts = 8;
  for (const Trader& trader : traders_in(network, stack, physics, stack.temperature)) {
    const Line& line = network[trader.line];
    const Node& node = line.nodes[trader.node];
    for (const Vector3& half :
         {Vector3(-line.chord_before(trader.node) / 2), Vector3(line.chord_after(trader.node) / 2)}) {
      const double rate = trader.rate * half.norm() / (parts * line.length_at(trader.node));
      for (int part = 0; part < parts; ++part) {
        const int site = sites.at(node.position + (part + 0.5) / parts * half);
        if (site < 0 || equilibria[site] == 0) continue;
        equations.sources[site] += rate * node.potential;
        equations.uptake[site] += rate * thermal_stress(*trader.material, stack.temperature);
      }
    }
  }
}

void set_ambient(Network& network, const Stack& stack, const Sites& sites, const Eigen::VectorXd& saturations) {
  for (Line& line : network) {
    for (Node& node : line.nodes) {
      const int site = sites.at(node.position);
      const double thermal = thermal_stress(*stack.slab_at(node.position).material, stack.temperature);
      node.ambient_potential = site < 0 || saturations[site] == 1 ? 0 : thermal * std::log(saturations[site]);
    }
  }
}

std::optional<double> mean_saturation(const Stack& stack, const Sites& sites, const Eigen::VectorXd& equilibria,
                                      const Eigen::VectorXd& saturations) {
  for (const Filling first_layer : {1, 0}) {
    double sum = 0, count = 0;
    for (int site = 0; site < sites.count; ++site) {
      if (equilibria[site] == 0 || stack.shape->filling_at(sites.centre(site)) < first_layer) continue;
      sum += saturations[site];
      ++count;
    }
    if (count > 0) return sum / count;
  }
  return std::nullopt;
}

/// Newton's method, from `saturations` on.
void solve(const Equations& equations, Eigen::VectorXd& saturations) {
  constexpr int most_iterations = 300;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    check_interruption();
    Eigen::SparseMatrix<double> slope = equations.matrix;
    slope.diagonal() += equations.uptake.cwiseQuotient(saturations);
    // Rates differ by a hundred orders of magnitude between materials and temperatures.
    const Eigen::VectorXd scale = slope.diagonal().cwiseSqrt().cwiseInverse();
    slope = scale.asDiagonal() * slope * scale.asDiagonal();
    const Eigen::VectorXd residual =
        scale.cwiseProduct(equations.sources - equations.matrix * saturations -
                           equations.uptake.cwiseProduct(saturations.array().log().matrix()));
    Eigen::ConjugateGradient<Eigen::SparseMatrix<double>, Eigen::Lower | Eigen::Upper> solver(slope);
    const Eigen::VectorXd change = scale.cwiseProduct(solver.setTolerance(1e-6).solve(residual));
    saturations = (saturations + change).cwiseMax(saturations / 10).cwiseMax(least_vacancy_fraction);
    if (change.cwiseQuotient(saturations).cwiseAbs().maxCoeff() < 1e-3) return;
  }
  throw std::runtime_error("the concentration of vacancies does not converge");
}

}  // namespace

bool VacancyLattice::matters(const Network& network, const Stack& stack, double duration) const {
  const Physics& physics = problem_->physics;
  return physics.supersaturation != 1 ||
         climb_is_noticeable(network, traders_in(network, stack, physics, stack.temperature), duration);
}

void VacancyLattice::advance(Network& network, const Stack& stack, double time_step) {
  const Physics& physics = problem_->physics;
  const Sites sites(*stack.shape);
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(sites.count);
  Eigen::VectorXd diffusivities = zeros, equilibria = zeros, saturations = Eigen::VectorXd::Ones(sites.count);
  for (int site = 0; site < sites.count; ++site) {
    const Filling filling = stack.shape->filling_at(sites.centre(site));
    if (!is_crystal(filling) || !stack.slabs[filling].material->bulk) continue;
    const Slab& slab = stack.slabs[filling];
    diffusivities[site] = self_diffusivity(*slab.material->bulk, physics.bulk_diffusion, stack.temperature);
    equilibria[site] = equilibrium_fraction(*slab.material->bulk, slab.stress, stack.temperature);
    const int before = site + per_level * (sites.lowest_level - lowest_level_);
    if (fractions_.empty()) saturations[site] = physics.supersaturation;
    if (before >= 0 && before < std::ssize(fractions_) && fractions_[before] > 0) {
      saturations[site] = fractions_[before] / equilibria[site];
    }
  }

  Equations equations{{sites.count, sites.count}, zeros, zeros};
  std::vector<Eigen::Triplet<double>> entries;
  for (int site = 0; site < sites.count; ++site) {
    const double storage = equilibria[site] > 0 ? equilibria[site] * std::pow(sites.spacing, 3) / time_step : 1;
    entries.emplace_back(site, site, storage);
    equations.sources[site] += storage * saturations[site];
    if (diffusivities[site] > 0) add_links(site, sites, *stack.shape, diffusivities, entries, equations);
  }
  equations.matrix.setFromTriplets(entries.begin(), entries.end());
  add_exchange(network, stack, physics, sites, equilibria, equations);
  solve(equations, saturations);
  set_ambient(network, stack, sites, saturations);

  lowest_level_ = sites.lowest_level;
  fractions_.resize(sites.count);
  Eigen::VectorXd::Map(fractions_.data(), sites.count) = saturations.cwiseProduct(equilibria);
  mean_ = mean_saturation(stack, sites, equilibria, saturations);
}

}  // namespace epidis
