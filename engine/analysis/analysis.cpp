#include "engine/analysis/analysis.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/analysis/inclination.h"
#include "engine/core/units.h"
#include "engine/crystal/slip.h"
#include "engine/elasticity/line_content.h"
#include "engine/shape/shape.h"

namespace epidis {
namespace {

using Slabs = std::span<const Slab>;

double biaxial_part(const Matrix3& tensor) { return (tensor(0, 0) + tensor(1, 1)) / 2; }

double thickness_of(Slabs slabs) { return slabs.back().top - slabs.front().bottom; }

/// Lateral means, averaged over the thickness of some slabs.
struct Means {
  Strain misfit = Strain::Zero();
  Strain relief = Strain::Zero();  ///< The strain of the lines, and of the facets' relaxing.
  Stress stress = Stress::Zero();
};

/// The mean stress and strain in a slab.
class MeanFields {
 public:
  MeanFields(const Network& network, const Stack& stack, const Problem& problem, const Survey& survey)
      : content_(polylines(network)), stack_(stack), survey_(survey), elastic_(problem.physics.elastic) {}

  [[nodiscard]] Means over(Slabs slabs) const {
    const double thickness = thickness_of(slabs);
    Means means;
    for (const Slab& slab : slabs) {
      const double share =
          thickness > 0 ? (slab.top - slab.bottom) / thickness : 1.0 / static_cast<double>(slabs.size());
      const Strain relief = relief_of(slab);
      means.misfit += share * slab.misfit;
      means.relief += share * relief;
      means.stress += share * (stack_.shape ? surveyed(slab) : slab.stress);
      if (elastic_ && !stack_.shape) means.stress += share * slab.stiffness.plane_stress(relief);
    }
    return means;
  }

  [[nodiscard]] double surface_stress() const {
    const Slab& top = stack_.slabs.back();
    if (stack_.shape || !elastic_) return survey_.surface_stress.value_or(biaxial_part(top.stress));
    return biaxial_part(top.stress) +
           biaxial_part(top.stiffness.plane_stress(relaxation_strain(content_.total(), stack_.cell_size)));
  }

 private:
  [[nodiscard]] Stress surveyed(const Slab& slab) const {
    return slab.layer < survey_.layer_means.size() ? survey_.layer_means[slab.layer] : slab.stress;
  }

  [[nodiscard]] Strain relief_of(const Slab& slab) const {
    if (stack_.shape) return slab.stiffness.strain(surveyed(slab) - slab.stress);
    return relaxation_strain(content_.mean_below(slab.bottom, slab.top), stack_.cell_size);
  }

  LineContent content_;
  const Stack& stack_;
  const Survey& survey_;
  bool elastic_;  ///< Without it, lines add no stress.
};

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

LayerResult analyse_layer(const Network& network, const Stack& stack, const MeanFields& fields, Slabs slabs,
                          const Problem& problem) {
  const Means means = fields.over(slabs);
  const Vector3& view = problem.output.view_direction;
  const Inclinations tilts = stack.shape ? inclinations(network, stack, slabs.front().layer, view)
                                         : inclinations(network, slabs.front().bottom, slabs.back().top, view);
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

/// An end on a wall or in a void is not seen from above.
bool threads(LineEnd end, const Node& node, const Stack& stack) {
  if (end != LineEnd::top || !stack.shape) return end == LineEnd::top;
  const std::vector<SurfacePoint> near = stack.shape->surface_within(node.position, 1e-2);
  return std::ranges::any_of(
      near, [](const SurfacePoint& place) { return place.face->ahead == open_air && faces_up(place.face->normal); });
}

void measure_lines(const Network& network, const Stack& stack, Frame& frame) {
  const Structure structure = stack.slabs.front().material->structure;
  for (const Line& line : network) {
    const int ends = (threads(line.start, line.nodes.front(), stack) ? 1 : 0) +
                     (threads(line.end, line.nodes.back(), stack) ? 1 : 0);
    frame.threading_count += ends;
    if (ends > 0) count_for(frame.threading_types, structure, line.indices) += ends;
    frame.node_count += static_cast<int>(line.nodes.size());
    frame.misfit_length += misfit_length(line);
  }
}

}  // namespace

std::vector<LayerResult> analyse_layers(const Network& network, const Stack& stack, const Problem& problem,
                                        const Survey& survey) {
  const MeanFields fields(network, stack, problem, survey);
  std::vector<LayerResult> layers;
  for (const Slabs slabs : layers_of(stack)) {
    const bool etched_away = stack.shape && thickness_of(slabs) < 1e-9;
    if (!etched_away) layers.push_back(analyse_layer(network, stack, fields, slabs, problem));
  }
  return layers;
}

Frame analyse_frame(const Network& network, const Stack& stack, const Problem& problem, const Survey& survey) {
  Frame frame;
  frame.thickness = stack.shape ? stack.shape->top() : stack.top();
  frame.temperature = stack.temperature;
  frame.cell_area = stack.cell_size * stack.cell_size;
  measure_lines(network, stack, frame);

  const MeanFields fields(network, stack, problem, survey);
  frame.surface_stress = fields.surface_stress();
  const Slabs film = Slabs(stack.slabs).subspan(1);
  if (film.empty()) return frame;

  const LayerResult layer = analyse_layer(network, stack, fields, layers_of(stack).back(), problem);
  frame.relaxation = layer.relaxation;
  frame.inclination = layer.inclination.mean;
  const Stress stress = fields.over(film).stress;
  frame.film_stress = biaxial_part(stress);
  frame.stress_thickness = biaxial_part(stress) * thickness_of(film);
  // The load acts on the wafer as on the film, so it bends nothing.
  frame.curvature = curvature(problem.sample, (stress - problem.sample.load) * thickness_of(film));
  return frame;
}

}  // namespace epidis
