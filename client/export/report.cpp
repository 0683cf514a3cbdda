#include "client/export/report.h"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "client/export/packed_frames.h"
#include "client/export/report_page.h"
#include "engine/shape/history.h"

namespace epidis {
namespace {

using Json = nlohmann::json;

/// Leaves room under 20 MB for the page itself and the tables of Burgers vectors and materials.
constexpr std::size_t max_data_bytes = 19'000'000;
/// A longer job is mostly the points of its lines, which nobody reads on a page.
constexpr std::size_t max_job_bytes = 100'000;

Json vector_json(const Vector3& vector) { return {vector.x(), vector.y(), vector.z()}; }

Json sample_json(const Problem& problem) {
  const Sample& sample = problem.sample;
  const Lattice lattice = sample.substrate.lattice(room_temperature);
  Json reciprocal = Json::array();
  for (int axis = 0; axis < 3; ++axis) {
    reciprocal.push_back(vector_json(sample.rotation * lattice.reciprocal({Vector3::Unit(axis)})));
  }
  return {{"cell_nm", sample.cell_size},
          {"plate_nm", sample.plate_thickness ? Json(*sample.plate_thickness) : Json()},
          {"substrate", sample.substrate.name},
          {"wafer", sample.wafer ? Json(sample.wafer->material.name) : Json()},
          {"hexagonal", is_hexagonal(lattice.structure)},
          {"reciprocal", reciprocal},
          {"view_direction", vector_json(problem.output.view_direction)}};
}

Json relief_json(const Sample& sample) {
  if (!sample.shapes) return nullptr;
  const ShapePlan& plan = sample.shapes->plan();
  Json materials = Json::array();
  for (const Layer& island : sample.islands) materials.push_back(island.material.name);
  return {{"islands", plan.islands.size()},
          {"materials", materials},
          {"pits", plan.pits.size()},
          {"mask", plan.mask.has_value()}};
}

Json recipe_json(const Problem& problem) {
  Json layers = Json::array(), steps = Json::array();
  for (const Layer& layer : problem.sample.layers) {
    layers.push_back({{"material", layer.material.name}, {"thickness_nm", layer.thickness}});
  }
  for (const Step& step : problem.steps) {
    steps.push_back({{"material", step.layer ? Json(step.layer->material.name) : Json()},
                     {"change_nm", step.layer ? step.layer->thickness : -step.etch_depth},
                     {"duration_s", step.duration},
                     {"temperature_K", {step.start_temperature, step.end_temperature}}});
  }
  return {{"layers", layers}, {"relief", relief_json(problem.sample)}, {"steps", steps}};
}

Json constants_json(const std::vector<ListedConstant>& constants) {
  Json list = Json::array();
  for (const auto& [crystal, key, value, status, source] : constants) {
    list.push_back({{"crystal", crystal}, {"key", key}, {"value", value}, {"status", status}, {"source", source}});
  }
  return list;
}

Json frames_json(const PackedFrames& packed) {
  Json burgers = Json::array(), entries = Json::array();
  for (const auto& [indices, vector] : packed.burgers) {
    burgers.push_back({{"indices", vector_json(indices.uvw)}, {"vector", vector_json(vector)}});
  }
  for (const auto& [frame, quantum, data] : packed.entries) {
    entries.push_back({{"row", frame}, {"quantum_nm", quantum}, {"data", data}});
  }
  return {{"materials", packed.materials}, {"burgers", burgers}, {"entries", entries}};
}

}  // namespace

std::string report_html(const Problem& problem, const Results& results, const ReportTexts& texts) {
  Json data = {{"summary", Json::parse(texts.summary_json)},
               {"history_csv", texts.history_csv},
               {"job_toml", texts.job_toml.size() <= max_job_bytes ? Json(texts.job_toml) : Json()},
               {"foil_plane", texts.foil_plane},
               {"sample", sample_json(problem)},
               {"recipe", recipe_json(problem)},
               {"constants", constants_json(texts.constants)}};
  const std::size_t room = max_data_bytes - std::min(data.dump().size(), max_data_bytes);
  data["frames"] = frames_json(pack_frames(results.snapshots, room));
  // Without a "<", no text of the job can end the element that holds the data.
  const std::string inert = absl::StrReplaceAll(data.dump(), {{"<", "\\u003c"}});
  return absl::StrReplaceAll({report_page().data(), report_page().size()}, {{"{{data}}", inert}});
}

std::string preview_json(const Problem& problem, const Snapshot& snapshot) {
  const Json data = {{"sample", sample_json(problem)},
                     {"recipe", recipe_json(problem)},
                     {"frames", frames_json(pack_frames({&snapshot, 1}, max_data_bytes))}};
  return data.dump();
}

}  // namespace epidis
