#include "engine/sample/cost.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/core/units.h"
#include "engine/sample/line_measures.h"
#include "engine/sample/stack.h"

namespace epidis {
namespace {

/// Processor seconds for each unit of work, among ten threads and at `refine = 1`.
constexpr double seconds_to_start = 0.2;
constexpr double seconds_per_grown_length = 1.2e-4;
constexpr double seconds_per_line_step = 0.09;
constexpr double seconds_per_collision = 1.5;
constexpr double seconds_per_misfit_length = 2e-3;
/// Each length that is laid has to feel, and get past, every misfit line that already spans the cell.
constexpr double seconds_per_misfit_length_and_line = 8e-7;
constexpr double seconds_per_facet_travel = 100;
/// The fields cost N log N, and more lines glide in a wider cell.
constexpr double crowding_exponent = 0.1;
constexpr double factor_without_elasticity = 0.05;
constexpr double factor_of_flat_elements = 30;

constexpr double bytes_to_start = 36e6;
constexpr double bytes_per_thread = 2.5e5;
constexpr double bytes_per_length = 200;
constexpr double bytes_per_line_step = 3e4;
constexpr double bytes_of_elements = 150e6;

/// A job beyond either gets a warning.
constexpr double most_seconds = 24 * units::hour, most_bytes = 64e9;

/// Threads lean by about this slope for each unit of misfit, up to the steepest, and react within this distance.
constexpr double slope_per_misfit = 40, steepest_slope = 0.5, capture_distance = 10;

/// The threads that the stress of a film drives along their glide planes.
struct Gliders {
  double count = 0;
  double burgers = 0;  ///< The mean length.
  double relief = 0;   ///< The mean edge part, in the wafer's plane, of the misfit lines that they lay.
  double depth = 0;    ///< Of the deepest anchor under the substrate's top.
};

Gliders gliders_of(const Problem& problem) {
  Gliders gliders;
  for (const PlacedLine& line : problem.lines) {
    const Vector3 burgers = problem.sample.burgers(line.burgers, problem.sample.temperature);
    const std::vector<Vector3>& points = line.points;
    const Vector3 along = line.end == LineEnd::top ? points.back() - points[points.size() - 2] : points[0] - points[1];
    const Vector3 normal = burgers.cross(along);
    // An upright line spans an upright plane with its Burgers vector, on which a biaxial stress does no work.
    const double relief = std::abs(burgers.head<2>().dot(normal.head<2>().normalized()));
    if (line.pinned || relief < 0.1 * burgers.norm()) continue;
    const double ends = top_ends_of(line);
    gliders.count += ends;
    gliders.burgers += ends * burgers.norm();
    gliders.relief += ends * relief;
    gliders.depth = std::max({gliders.depth, -points.front().z(), -points.back().z()});
  }
  if (gliders.count == 0 || !problem.physics.glide) return {};
  return {gliders.count, gliders.burgers / gliders.count, gliders.relief / gliders.count, gliders.depth};
}

double mean_in_plane(const Matrix3& tensor) { return (tensor(0, 0) + tensor(1, 1)) / 2; }

/// The film as one layer of its mean strain, which follows the recipe.
class MeanFilm {
 public:
  explicit MeanFilm(const Problem& problem)
      : problem_(problem), bare_(problem.sample), gliders_(gliders_of(problem)), top_(&problem.sample.substrate) {
    add_layers(starting_stack(problem.sample));
    bare_.layers.clear();
    bare_.islands.clear();
    bare_.shapes = nullptr;
  }

  void run(const Step& step) {
    const Stack alone = stack_during(bare_, {&step, 1}, 0, step.duration);
    if (step.layer) top_ = &step.layer->material;
    const double lean = add_layers(alone);
    const double left = std::max(thickness_ - step.etch_depth, 0.0);
    if (left < thickness_) misfit_thickness_ *= left / std::exchange(thickness_, left);

    if (problem_.physics.pipe_climb && top_->pipe) swept_area_ += 2 * capture_distance * lean;
    const double thermal_energy = units::boltzmann * std::max(step.start_temperature, step.end_temperature);
    if (problem_.physics.bulk_climb && top_->bulk) swept_area_ += climbed_area(step.duration, thermal_energy);
    if (gliders_.count > 0 && top_->glide) glide(alone.slabs.front(), step.duration, thermal_energy);
  }

  /// In which a thread would have met another.
  [[nodiscard]] double swept_area() const { return swept_area_; }
  [[nodiscard]] double misfit_length() const { return misfit_length_; }

 private:
  /// Returns how far a thread leans across them.
  double add_layers(const Stack& stack) {
    double lean = 0;
    for (const Slab& slab : std::span(stack.slabs).subspan(1)) {
      const double thickness = slab.top - slab.bottom, misfit = mean_in_plane(slab.misfit);
      thickness_ += thickness;
      misfit_thickness_ += misfit * thickness;
      lean += thickness * std::min(slope_per_misfit * std::abs(misfit), steepest_slope);
    }
    return lean;
  }

  /// Two opposite edges within this area climb together by bulk diffusion.
  [[nodiscard]] double climbed_area(double duration, double thermal_energy) const {
    const BulkDiffusion& bulk = *top_->bulk;
    const bool of_vacancies = problem_.physics.bulk_diffusion == BulkDiffusionReading::vacancy;
    const double activation = bulk.activation + (of_vacancies ? bulk.vacancy_formation_energy : 0);
    return 2 * std::numbers::pi * bulk.prefactor * std::exp(-activation / thermal_energy) * duration *
           top_->stiffness.shear_modulus() * top_->atomic_volume / thermal_energy;
  }

  /// Threads run until the strain is down to that of Matthews and Blakeslee, or the time is up.
  void glide(const Slab& substrate, double duration, double thermal_energy) {
    const double height = std::max(thickness_ + gliders_.depth, 10 * gliders_.burgers);
    const double strain = mean_in_plane(substrate.stiffness.strain(substrate.stress)) + misfit_thickness_ / height;
    const double critical = gliders_.burgers * std::log(height / gliders_.burgers) / (4 * std::numbers::pi * height);
    const double excess = std::abs(strain - relieved_) - critical;
    if (excess <= 0) return;
    const GlideLaw& law = *top_->glide;
    const double shear_stress = top_->stiffness.shear_modulus() * excess / units::megapascal;
    const double speed =
        law.velocity * std::pow(shear_stress, law.exponent) * std::exp(-law.activation / thermal_energy);
    const double length_per_strain = 2 * bare_.cell_size * bare_.cell_size / gliders_.relief;
    const double length = std::min(excess * length_per_strain, gliders_.count * speed * duration);
    relieved_ += std::copysign(length / length_per_strain, strain - relieved_);
    misfit_length_ += length;
  }

  const Problem& problem_;
  Sample bare_;  ///< Without layers, so that a step costs the same however many lie under it.
  Gliders gliders_;
  const Material* top_;
  double thickness_ = 0;
  double misfit_thickness_ = 0;
  double relieved_ = 0;
  double swept_area_ = 0;
  double misfit_length_ = 0;
};

Workload workload_of(const Problem& problem) {
  Workload work;
  for (const PlacedLine& line : problem.lines) {
    work.threads += top_ends_of(line);
    work.start_length += length_of(line);
  }
  const double cell_size = problem.sample.cell_size;
  MeanFilm film(problem);
  for (const Step& step : problem.steps) {
    const double travel = std::abs(step.growth_rate()) * step.duration;
    work.grown_length += work.threads * travel;
    work.line_steps += static_cast<double>(problem.lines.size());
    work.facet_travel += problem.sample.shapes ? travel / cell_size : 0;
    film.run(step);
  }
  // Each collision takes two threads out of the race.
  const double meetings = film.swept_area() * std::max(work.threads - 1, 0.0) / (cell_size * cell_size);
  work.collisions = work.threads / 2 * meetings / (1 + meetings);
  work.misfit_length = film.misfit_length();
  return work;
}

}  // namespace

CostEstimate estimate_cost(const Problem& problem) {
  const Workload work = workload_of(problem);
  const double refine = problem.numerics.refine, misfit_lines = work.misfit_length / problem.sample.cell_size;
  const bool has_elements = problem.physics.elastic && problem.numerics.elastic_solver == ElasticSolver::fe;

  double lines = seconds_per_grown_length * work.grown_length + seconds_per_line_step * work.line_steps +
                 seconds_per_collision * work.collisions +
                 (seconds_per_misfit_length + seconds_per_misfit_length_and_line * misfit_lines) * work.misfit_length;
  lines *= std::pow(std::max(work.threads / 10, 1.0), crowding_exponent);
  if (has_elements && !problem.sample.shapes) lines *= factor_of_flat_elements;
  const double facets = seconds_per_facet_travel * work.facet_travel;
  // `refine` divides both the segments and the time steps.
  const double factor = refine * refine * (problem.physics.elastic ? 1 : factor_without_elasticity);

  const double length = work.start_length + work.grown_length + work.misfit_length;
  const double bytes =
      bytes_per_thread * work.threads + bytes_per_length * length + bytes_per_line_step * work.line_steps;
  return {work, seconds_to_start + factor * (lines + facets),
          bytes_to_start + refine * (bytes + (has_elements ? bytes_of_elements : 0))};
}

std::optional<std::string> cost_warning(const CostEstimate& cost) {
  if (cost.seconds <= most_seconds && cost.bytes <= most_bytes) return std::nullopt;
  const Workload& work = cost.work;
  const bool of_misfit = work.misfit_length > work.grown_length;
  constexpr double millimetre = 1e3 * units::micrometre;
  return fmt::format(
      "The job is unlikely to finish: it needs roughly {:.1f} days of processor time and {:.1f} GB, since its threads "
      "have to {} {:.3g} mm of {}line. Use {}.",
      cost.seconds / (24 * units::hour), cost.bytes / 1e9, of_misfit ? "lay" : "grow",
      (of_misfit ? work.misfit_length : work.grown_length) / millimetre, of_misfit ? "misfit " : "",
      of_misfit ? "a smaller cell, a higher threading density or less misfit"
                : "fewer lines, less growth or coarser numerics");
}

}  // namespace epidis
