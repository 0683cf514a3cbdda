#include "server/worker/summary.h"

#include "engine/core/units.h"

namespace epidis {
namespace {

v1::Statistic in_degrees(const Statistic& angle) {
  v1::Statistic message;
  message.set_count(angle.count);
  if (angle.mean) message.set_mean(*angle.mean / units::degree);
  if (angle.standard_error) message.set_standard_error(*angle.standard_error / units::degree);
  return message;
}

v1::LayerSummary summarise(const LayerResult& layer) {
  v1::LayerSummary message;
  message.set_material(layer.material);
  message.set_thickness_nm(layer.thickness);
  message.set_misfit_percent(layer.misfit / units::percent);
  if (layer.relaxation) message.set_relaxation_percent(*layer.relaxation / units::percent);
  *message.mutable_inclination_deg() = in_degrees(layer.inclination);
  *message.mutable_projected_inclination_deg() = in_degrees(layer.projected_inclination);
  message.set_stress_mpa(layer.stress / units::megapascal);
  return message;
}

v1::Threading threading_of(const Frame& frame) {
  const auto fill = [&](auto* message, int count) {
    message->set_count(count);
    message->set_density_cm2(count / frame.cell_area * units::centimetre * units::centimetre);
  };
  v1::Threading message;
  fill(&message, frame.threading_count);
  fill(message.mutable_a(), frame.threading_types.a);
  fill(message.mutable_c(), frame.threading_types.c);
  fill(message.mutable_a_plus_c(), frame.threading_types.a_plus_c);
  fill(message.mutable_other(), frame.threading_types.other);
  return message;
}

v1::Film film_of(const Frame& frame) {
  constexpr double kilometre = 1e3 * units::metre;
  v1::Film message;
  if (frame.film_stress) message.set_stress_mpa(*frame.film_stress / units::megapascal);
  message.set_stress_thickness_n_m(frame.stress_thickness);
  message.set_curvature_per_km(frame.curvature.mean() * kilometre);
  message.set_curvature_x_per_km(frame.curvature.x() * kilometre);
  message.set_curvature_y_per_km(frame.curvature.y() * kilometre);
  message.set_misfit_length_nm(frame.misfit_length);
  message.set_misfit_density_per_cm(frame.misfit_length / frame.cell_area * units::centimetre);
  if (frame.supersaturation) message.set_supersaturation(*frame.supersaturation);
  return message;
}

}  // namespace

v1::Frame to_message(const Frame& frame) {
  v1::Frame message;
  message.set_time_s(frame.time);
  message.set_thickness_nm(frame.thickness);
  message.set_temperature_k(frame.temperature);
  *message.mutable_threading() = threading_of(frame);
  message.set_surface_stress_mpa(frame.surface_stress / units::megapascal);
  if (frame.relaxation) message.set_relaxation_percent(*frame.relaxation / units::percent);
  if (frame.inclination) message.set_inclination_deg(*frame.inclination / units::degree);
  message.set_node_count(frame.node_count);
  message.set_steps(frame.steps);
  *message.mutable_film() = film_of(frame);
  return message;
}

v1::Summary summarise(const Results& results) {
  const v1::Frame last = to_message(results.history.back());
  v1::Summary summary;
  for (const LayerResult& layer : results.layers) *summary.add_layers() = summarise(layer);
  *summary.mutable_threading() = last.threading();
  *summary.mutable_film() = last.film();
  summary.mutable_warnings()->Add(results.warnings.begin(), results.warnings.end());
  summary.set_steps(last.steps());
  summary.set_wall_s(results.wall_time);
  for (const StageTime& time : results.stage_times) {
    v1::StageTime& message = *summary.add_stage_times();
    message.set_stage(time.stage);
    message.set_wall_s(time.seconds);
  }
  summary.set_version(EPIDIS_VERSION);
  return summary;
}

}  // namespace epidis
