#include "client/cli/sweep_table.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/cli/format.h"
#include "client/cli/message_json.h"

namespace epidis {
namespace {

const std::vector<std::string> headline_quantities{"top.inclination_deg", "top.projected_inclination_deg",
                                                   "top.relaxation_percent", "threading.density_cm2",
                                                   "film.stress_MPa"};

std::string format_statistic(const v1::Statistic& statistic) {
  if (!statistic.has_mean()) return "-";
  const std::string mean = fmt::format("{:.4g}", statistic.mean() + 0.0);
  return statistic.has_standard_error() ? fmt::format("{} ± {:.2g}", mean, statistic.standard_error()) : mean;
}

Json statistic_json(const v1::Statistic& statistic) {
  return {{"mean", statistic.has_mean() ? Json(statistic.mean()) : Json()},
          {"stderr", statistic.has_standard_error() ? Json(statistic.standard_error()) : Json()},
          {"count", statistic.count()}};
}

Json row_json(const v1::SweepTable& table, const v1::SweepRow& row) {
  Json values = Json::object(), quantities = Json::object(), ids = Json::array();
  for (int axis = 0; axis < table.keys_size(); ++axis) {
    const v1::SweepValue& value = row.values(axis);
    values[table.keys(axis).key()] = value.has_number() ? Json(value.number()) : Json(value.text());
  }
  for (int column = 0; column < table.quantities_size(); ++column)
    quantities[table.quantities(column)] = statistic_json(row.statistics(column));
  for (const std::string& id : row.job_ids()) ids.push_back(id.empty() ? Json() : Json(id));
  return {{"values", values}, {"job_ids", ids}, {"jobs", message_json(row.jobs())}, {"quantities", quantities}};
}

}  // namespace

v1::GetSweepTableRequest table_request(const std::string& id, const std::vector<std::string>& quantities) {
  v1::GetSweepTableRequest request;
  request.set_sweep_id(id);
  request.mutable_quantities()->Add(quantities.begin(), quantities.end());
  return request;
}

std::string table_text(SweepClient& client, const std::string& id, const std::vector<std::string>& quantities) {
  const v1::SweepTable table = client.table(table_request(id, quantities.empty() ? headline_quantities : quantities));
  Table rows(1);
  for (const v1::SweepKey& key : table.keys()) rows[0].push_back(key.key());
  rows[0].emplace_back("Runs");
  rows[0].insert(rows[0].end(), table.quantities().begin(), table.quantities().end());
  for (const v1::SweepRow& row : table.rows()) {
    std::vector<std::string>& cells = rows.emplace_back();
    for (const v1::SweepValue& value : row.values()) cells.push_back(value.text());
    cells.push_back(fmt::format("{}/{}", row.jobs().succeeded(), row.job_ids_size()));
    std::ranges::transform(row.statistics(), std::back_inserter(cells), format_statistic);
  }
  return format_table(rows);
}

std::string table_csv(SweepClient& client, const std::string& id, const std::vector<std::string>& quantities) {
  v1::GetSweepTableRequest request = table_request(id, quantities);
  request.set_as_csv(true);
  return client.table(request).csv();
}

Json table_json(SweepClient& client, const std::string& id, const std::vector<std::string>& quantities) {
  const v1::SweepTable table = client.table(table_request(id, quantities));
  Json units = Json::object(), rows = Json::array();
  for (const v1::SweepKey& key : table.keys()) units[key.key()] = key.unit();
  for (const v1::SweepRow& row : table.rows()) rows.push_back(row_json(table, row));
  return {{"units", units}, {"rows", rows}};
}

}  // namespace epidis
