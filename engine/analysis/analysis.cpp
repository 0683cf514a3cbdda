#include "engine/analysis/analysis.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/analysis/inclination.h"
#include "engine/core/units.h"
#include "engine/crystal/slip.h"
#include "engine/elasticity/line_content.h"

namespace epidis {
namespace {

using Slabs = std::span<const Slab>;

double biaxial_part(const Matrix3& tensor) { return (tensor(0, 0) + tensor(1, 1)) / 2; }

double thickness_of(Slabs slabs) { return slabs.back().top - slabs.front().bottom; }

/// Lateral means, averaged over the thickness of some slabs.
struct Means {
  Strain misfit = Strain::Zero();
  Strain relief = Strain::Zero();  ///< The lines' strain.
  Stress stress = Stress::Zero();
};

/// Without `elastic`, lines add no stress.
Means means_over(Slabs slabs, const LineContent& content, double cell_size, bool elastic) {
  const double thickness = thickness_of(slabs);
  Means means;
  for (const Slab& slab : slabs) {
    const double share = thickness > 0 ? (slab.top - slab.bottom) / thickness : 1.0 / static_cast<double>(slabs.size());
    const Strain relief = relaxation_strain(content.mean_below(slab.bottom, slab.top), cell_size);
    means.misfit += share * slab.misfit;
    means.relief += share * relief;
    means.stress += share * slab.stress;
    if (elastic) means.stress += share * slab.stiffness.plane_stress(relief);
  }
  return means;
}

/// The slabs of each layer, bottom first.
std::vector<Slabs> layers_of(const Stack& stack) {
  std::vector<Slabs> layers;
  for (auto first = stack.slabs.begin() + 1; first != stack.slabs.end();) {
    const auto end =
        std::find_if(first, stack.slabs.end(), [&](const Slab& slab) { return slab.layer != first->layer; });
    layers.emplace_back(first, end);
    first = end;
  }
  return layers;
}

LayerResult analyse_layer(const Network& network, const LineContent& content, Slabs slabs, const Problem& problem) {
  const Means means = means_over(slabs, content, problem.sample.cell_size, problem.physics.elastic);
  const Inclinations tilts =
      inclinations(network, slabs.front().bottom, slabs.back().top, problem.output.view_direction);
  LayerResult result{slabs.front().layer_name(),
                     thickness_of(slabs),
                     biaxial_part(means.misfit),
                     std::nullopt,
                     tilts.angle,
                     tilts.projected,
                     biaxial_part(means.stress)};
  const Eigen::Matrix2d misfit = means.misfit.topLeftCorner<2, 2>();
  if (misfit.norm() > 1e-9) {
    result.relaxation = 0 - means.relief.topLeftCorner<2, 2>().cwiseProduct(misfit).sum() / misfit.squaredNorm();
  }
  return result;
}

int& count_for(ThreadingTypes& counts, Structure structure, const LatticeVector& burgers) {
  const BurgersType type = burgers_type(structure, burgers);
  const auto matches = [&](const LatticeVector& variant) { return (variant.uvw - burgers.uvw).norm() < 1e-6; };
  if (std::ranges::none_of(burgers_variants(structure, type), matches)) return counts.other;
  return type == BurgersType::a ? counts.a : type == BurgersType::c ? counts.c : counts.a_plus_c;
}

/// The length, as seen from above, of the segments that lie near the wafer's plane.
double misfit_length(const Line& line) {
  // A thread that glides in {111} or a pyramidal plane, or leans by climb, is much steeper than this.
  const double steepest = std::tan(15 * units::degree);
  double length = 0;
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    const Vector3 chord = line.chord(i);
    const double run = chord.head<2>().norm();
    if (std::abs(chord.z()) < steepest * run) length += run;
  }
  return length;
}

/// Stoney's formula, for a wafer of any symmetry under a film with this force per width.
Vector2 curvature(const Sample& sample, const Stress& force) {
  const Stiffness stiffness = sample.wafer ? sample.wafer->material.stiffness.rotated(sample.wafer->rotation)
                                           : sample.substrate.stiffness.rotated(sample.rotation);
  return 6 * stiffness.strain(force).diagonal().head<2>() / (sample.wafer_thickness * sample.wafer_thickness);
}

void measure_lines(const Network& network, Structure structure, Frame& frame) {
  for (const Line& line : network) {
    const int ends = (line.start == LineEnd::top ? 1 : 0) + (line.end == LineEnd::top ? 1 : 0);
    frame.threading_count += ends;
    if (ends > 0) count_for(frame.threading_types, structure, line.indices) += ends;
    frame.node_count += static_cast<int>(line.nodes.size());
    frame.misfit_length += misfit_length(line);
  }
}

}  // namespace

std::vector<LayerResult> analyse_layers(const Network& network, const Stack& stack, const Problem& problem) {
  const LineContent content(polylines(network));
  std::vector<LayerResult> layers;
  for (const Slabs slabs : layers_of(stack)) layers.push_back(analyse_layer(network, content, slabs, problem));
  return layers;
}

Frame analyse_frame(const Network& network, const Stack& stack, const Problem& problem) {
  Frame frame;
  frame.thickness = stack.top();
  frame.temperature = stack.temperature;
  frame.cell_area = stack.cell_size * stack.cell_size;
  measure_lines(network, problem.sample.substrate.structure, frame);

  const LineContent content(polylines(network));
  const bool elastic = problem.physics.elastic;
  const Slab& top = stack.slabs.back();
  frame.surface_stress = biaxial_part(top.stress);
  if (elastic) {
    frame.surface_stress +=
        biaxial_part(top.stiffness.plane_stress(relaxation_strain(content.total(), stack.cell_size)));
  }
  const Slabs film = Slabs(stack.slabs).subspan(1);
  if (film.empty()) return frame;

  const LayerResult layer = analyse_layer(network, content, layers_of(stack).back(), problem);
  frame.relaxation = layer.relaxation;
  frame.inclination = layer.inclination.mean;
  const Stress stress = means_over(film, content, stack.cell_size, elastic).stress;
  frame.film_stress = biaxial_part(stress);
  frame.stress_thickness = biaxial_part(stress) * thickness_of(film);
  // The load acts on the wafer as on the film, so it bends nothing.
  frame.curvature = curvature(problem.sample, (stress - problem.sample.load) * thickness_of(film));
  return frame;
}

}  // namespace epidis
