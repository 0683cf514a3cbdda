#include "server/worker/result_files.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "client/export/paraview.h"
#include "client/export/report.h"
#include "engine/core/units.h"
#include "engine/job/constants_in_use.h"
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
void add_row(std::string& table, const std::vector<Number>& cells) {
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

using Column = std::pair<const char*, Number>;

/// Scripts may count columns, so new ones go at the end.
std::vector<Column> history_columns(const v1::Frame& frame) {
  const v1::Threading& threading = frame.threading();
  const v1::Film& film = frame.film();
  return {{"time_s", frame.time_s()},
          {"thickness_nm", frame.thickness_nm()},
          {"temperature_K", frame.temperature_k()},
          {"threading_count", threading.count()},
          {"threading_density_cm2", threading.density_cm2()},
          {"surface_stress_MPa", frame.surface_stress_mpa()},
          {"relaxation_percent", present(frame.has_relaxation_percent(), frame.relaxation_percent())},
          {"inclination_deg", present(frame.has_inclination_deg(), frame.inclination_deg())},
          {"node_count", frame.node_count()},
          {"steps", frame.steps()},
          {"threading_a_count", threading.a().count()},
          {"threading_c_count", threading.c().count()},
          {"threading_a_plus_c_count", threading.a_plus_c().count()},
          {"threading_other_count", threading.other().count()},
          {"threading_a_density_cm2", threading.a().density_cm2()},
          {"threading_c_density_cm2", threading.c().density_cm2()},
          {"threading_a_plus_c_density_cm2", threading.a_plus_c().density_cm2()},
          {"threading_other_density_cm2", threading.other().density_cm2()},
          {"film_stress_MPa", present(film.has_stress_mpa(), film.stress_mpa())},
          {"stress_thickness_N_m", film.stress_thickness_n_m()},
          {"curvature_per_km", film.curvature_per_km()},
          {"curvature_x_per_km", film.curvature_x_per_km()},
          {"curvature_y_per_km", film.curvature_y_per_km()},
          {"misfit_length_nm", film.misfit_length_nm()},
          {"misfit_density_per_cm", film.misfit_density_per_cm()},
          {"supersaturation", present(film.has_supersaturation(), film.supersaturation())}};
}

std::string history_csv(const std::vector<Frame>& history) {
  std::string table;
  for (const Column& column : history_columns({})) table += fmt::format("{},", column.first);
  table.back() = '\n';
  for (const Frame& state : history) {
    std::vector<Number> cells;
    for (const Column& column : history_columns(to_message(state))) cells.push_back(column.second);
    add_row(table, cells);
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
          {"projected_inclination_deg", statistic_json(layer.projected_inclination_deg())},
          {"stress_MPa", checked(layer.stress_mpa())}};
}

Json threading_json(const v1::Threading& threading) {
  const auto counted = [](const auto& lines) {
    return Json{{"count", lines.count()}, {"density_cm2", lines.density_cm2()}};
  };
  Json json = counted(threading);
  json["by_type"] = {{"a", counted(threading.a())},
                     {"c", counted(threading.c())},
                     {"a+c", counted(threading.a_plus_c())},
                     {"other", counted(threading.other())}};
  return json;
}

Json film_json(const v1::Film& film) {
  return {{"stress_MPa", number_or_null(film.has_stress_mpa(), film.stress_mpa())},
          {"stress_thickness_N_m", checked(film.stress_thickness_n_m())},
          {"curvature_per_km", checked(film.curvature_per_km())},
          {"curvature_x_per_km", checked(film.curvature_x_per_km())},
          {"curvature_y_per_km", checked(film.curvature_y_per_km())},
          {"misfit_length_nm", checked(film.misfit_length_nm())},
          {"misfit_density_per_cm", checked(film.misfit_density_per_cm())},
          {"supersaturation", number_or_null(film.has_supersaturation(), film.supersaturation())}};
}

std::string summary_json(const std::string& name, const v1::Summary& summary) {
  Json layers = Json::array();
  for (const v1::LayerSummary& layer : summary.layers()) layers.push_back(layer_json(layer));
  Json stage_times = Json::object();
  for (const v1::StageTime& time : summary.stage_times()) stage_times[time.stage()] = time.wall_s();
  const Json json = {{"name", name},
                     {"layers", layers},
                     {"threading", threading_json(summary.threading())},
                     {"warnings", std::vector<std::string>(summary.warnings().begin(), summary.warnings().end())},
                     {"steps", summary.steps()},
                     {"wall_s", summary.wall_s()},
                     {"stage_times_s", stage_times},
                     {"version", summary.version()},
                     {"film", film_json(summary.film())}};
  return json.dump(2) + '\n';
}

}  // namespace

ResultFiles result_files(const v1::JobSpec& spec, const Problem& problem, const Results& results,
                         const Provenance& provenance) {
  const ReportTexts texts{summary_json(spec.name(), summarise(results)), history_csv(results.history), to_toml(spec),
                          spec.output().project_on(), constants_in_use(spec)};
  ResultFiles files{{"lines.csv", lines_csv(results.lines)},
                    {"probes.csv", probes_csv(results.probes)},
                    {"history.csv", texts.history_csv},
                    {"summary.json", texts.summary_json},
                    {"job.toml", texts.job_toml}};
  files["provenance.json"] = provenance_json(provenance, spec, texts.constants);
  files["report.html"] = report_html(problem, results, texts);
  files.merge(paraview_files(results, problem.sample.cell_size));
  return files;
}

}  // namespace epidis
