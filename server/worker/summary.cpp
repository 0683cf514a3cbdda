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
  return message;
}

}  // namespace

v1::Frame to_message(const Frame& frame) {
  v1::Frame message;
  message.set_time_s(frame.time);
  message.set_thickness_nm(frame.thickness);
  message.set_temperature_k(frame.temperature);
  message.mutable_threading()->set_count(frame.threading_count);
  message.mutable_threading()->set_density_cm2(frame.threading_density * units::centimetre * units::centimetre);
  message.set_surface_stress_mpa(frame.surface_stress / units::megapascal);
  if (frame.relaxation) message.set_relaxation_percent(*frame.relaxation / units::percent);
  if (frame.inclination) message.set_inclination_deg(*frame.inclination / units::degree);
  message.set_node_count(frame.node_count);
  message.set_steps(frame.steps);
  return message;
}

v1::Summary summarise(const Results& results) {
  const v1::Frame last = to_message(results.history.back());
  v1::Summary summary;
  for (const LayerResult& layer : results.layers) *summary.add_layers() = summarise(layer);
  *summary.mutable_threading() = last.threading();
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
