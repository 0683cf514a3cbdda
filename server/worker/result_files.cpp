#include "server/worker/result_files.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "engine/core/units.h"
#include "engine/job/job_file.h"
#include "server/worker/summary.h"

namespace epidis {
namespace {

using Json = nlohmann::ordered_json;
using Number = std::optional<double>;

Number present(bool has_value, double value) { return has_value ? Number(value) : std::nullopt; }

/// Adding zero turns -0 into 0.
double checked(double value) {
  if (!std::isfinite(value)) throw std::runtime_error("the results hold a number that is not finite");
  return value + 0.0;
}

/// Twelve digits are more than the physics holds, and few enough to hide the rounding of unit conversions.
void add_row(std::string& table, std::initializer_list<Number> cells) {
  for (const Number& cell : cells) {
    if (cell) table += fmt::format("{:.12g}", checked(*cell));
    table += ',';
  }
  table.back() = '\n';
}

std::string lines_csv(const std::vector<LineResult>& lines) {
  std::string table = "line,x_nm,y_nm,z_nm,bx_nm,by_nm,bz_nm\n";
  int number = 0;
  for (const auto& [b, points] : lines) {
    ++number;
    for (const Vector3& point : points) add_row(table, {number, point.x(), point.y(), point.z(), b.x(), b.y(), b.z()});
  }
  return table;
}

std::string probes_csv(const std::vector<ProbeResult>& probes) {
  std::string table = "x_nm,y_nm,z_nm,sxx_MPa,syy_MPa,szz_MPa,syz_MPa,sxz_MPa,sxy_MPa\n";
  for (const auto& [point, stress] : probes) {
    const Voigt s = to_voigt(stress) / units::megapascal;
    add_row(table, {point.x(), point.y(), point.z(), s[0], s[1], s[2], s[3], s[4], s[5]});
  }
  return table;
}

std::string history_csv(const std::vector<Frame>& history) {
  std::string table =
      "time_s,thickness_nm,temperature_K,threading_count,threading_density_cm2,surface_stress_MPa,"
      "relaxation_percent,inclination_deg,node_count,steps\n";
  for (const Frame& state : history) {
    const v1::Frame frame = to_message(state);
    add_row(table, {frame.time_s(), frame.thickness_nm(), frame.temperature_k(), frame.threading().count(),
                    frame.threading().density_cm2(), frame.surface_stress_mpa(),
                    present(frame.has_relaxation_percent(), frame.relaxation_percent()),
                    present(frame.has_inclination_deg(), frame.inclination_deg()), frame.node_count(), frame.steps()});
  }
  return table;
}

Json number_or_null(bool has_value, double value) { return has_value ? Json(checked(value)) : Json(nullptr); }

Json statistic_json(const v1::Statistic& statistic) {
  return {{"mean", number_or_null(statistic.has_mean(), statistic.mean())},
          {"stderr", number_or_null(statistic.has_standard_error(), statistic.standard_error())},
          {"count", statistic.count()}};
}

Json layer_json(const v1::LayerSummary& layer) {
  return {{"material", layer.material()},
          {"thickness_nm", checked(layer.thickness_nm())},
          {"misfit_percent", checked(layer.misfit_percent())},
          {"relaxation_percent", number_or_null(layer.has_relaxation_percent(), layer.relaxation_percent())},
          {"inclination_deg", statistic_json(layer.inclination_deg())},
          {"projected_inclination_deg", statistic_json(layer.projected_inclination_deg())}};
}

std::string summary_json(const std::string& name, const v1::Summary& summary) {
  Json layers = Json::array();
  for (const v1::LayerSummary& layer : summary.layers()) layers.push_back(layer_json(layer));
  Json stage_times = Json::object();
  for (const v1::StageTime& time : summary.stage_times()) stage_times[time.stage()] = time.wall_s();
  const Json json = {
      {"name", name},
      {"layers", layers},
      {"threading", {{"count", summary.threading().count()}, {"density_cm2", summary.threading().density_cm2()}}},
      {"warnings", std::vector<std::string>(summary.warnings().begin(), summary.warnings().end())},
      {"steps", summary.steps()},
      {"wall_s", summary.wall_s()},
      {"stage_times_s", stage_times},
      {"version", summary.version()}};
  return json.dump(2) + '\n';
}

}  // namespace

ResultFiles result_files(const v1::JobSpec& spec, const Results& results) {
  return {{"lines.csv", lines_csv(results.lines)},
          {"probes.csv", probes_csv(results.probes)},
          {"history.csv", history_csv(results.history)},
          {"summary.json", summary_json(spec.name(), summarise(results))},
          {"job.toml", to_toml(spec)}};
}

}  // namespace epidis
