#include <fmt/core.h>

#include <cmath>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "client/fit/amount.h"
#include "client/fit/bands.h"
#include "client/fit/commands.h"
#include "client/fit/session.h"

namespace epidis {
namespace fit {
namespace {

std::vector<std::string> band_row(const Band& band, std::size_t draws) {
  const double precision = std::max((band.high - band.low) / 2, 1e-4 * std::abs(band.nominal));
  const std::string unit = band.observable.unit();
  std::vector<std::string> row{band.observable.name(), with_unit(rounded(band.nominal, precision), unit), "-"};
  if (band.count > 0) row[2] = with_unit(rounded(band.low, precision) + " to " + rounded(band.high, precision), unit);
  if (band.low == band.nominal && band.high == band.nominal)
    row = {row[0], with_unit(rounded(band.nominal, 0), unit), "no width"};
  if (band.count < static_cast<int>(draws)) row[2] += ", from " + count_of(band.count, "draw");
  return row;
}

std::string bands_text(const std::vector<UncertainInput>& inputs, const Bands& found) {
  Table stated{{"Uncertain", "Value", "Source of the uncertainty"}}, rows{{"Quantity", "Nominal", "68 % band"}};
  for (const auto& [key, value, uncertainty, unit, source] : inputs) {
    stated.push_back({key, with_unit(fmt::format("{:g} ± {:g}", value, uncertainty), unit), source});
  }
  for (const Band& band : found.bands) rows.push_back(band_row(band, found.draws.size()));
  return fmt::format("{}\n{}\nFrom {} draws. Every other value is taken as exact, and the seed is the same in all.\n",
                     format_table(stated), format_table(rows), found.draws.size());
}

Json bands_json(const std::vector<UncertainInput>& inputs, const Bands& found) {
  Json json{{"inputs", Json::array()}, {"draws", found.draws.size()}, {"bands", Json::array()}};
  for (const auto& [key, value, uncertainty, unit, source] : inputs) {
    json["inputs"].push_back(
        Json{{"key", key}, {"value", value}, {"uncertainty", uncertainty}, {"unit", unit}, {"source", source}});
  }
  for (const Band& band : found.bands) {
    json["bands"].push_back(Json{{"quantity", band.observable.name()},
                                 {"unit", band.observable.unit()},
                                 {"nominal", band.nominal},
                                 {"low", band.low},
                                 {"median", band.median},
                                 {"high", band.high},
                                 {"draws", band.count}});
  }
  return json;
}

/// A key that the job's reader accepts starts with a letter, so no header can act as a formula.
std::string header_cell(const std::string& name, const std::string& unit) {
  std::string text = unit.empty() ? name : fmt::format("{} ({})", name, unit);
  std::erase(text, '"');
  return ",\"" + text + "\"";
}

std::string draws_csv(const std::vector<UncertainInput>& inputs, const Bands& found) {
  std::string csv = "draw";
  for (const UncertainInput& input : inputs) csv += header_cell(input.key, input.unit);
  for (const Band& band : found.bands) csv += header_cell(band.observable.name(), band.observable.unit());
  for (std::size_t i = 0; i < found.draws.size(); ++i) {
    csv += fmt::format("\n{}", i + 1);
    for (const double value : found.draws[i]) csv += "," + csv_cell(value);
    for (const Band& band : found.bands) csv += "," + csv_cell(band.drawn[i]);
  }
  return csv + "\n";
}

}  // namespace
}  // namespace fit

void bands_command(const JobSource& source, const BandSettings& settings, const std::filesystem::path& out, int workers,
                   Format format) {
  const v1::JobSpec job = CheckedJob(source).spec();
  const std::vector<fit::UncertainInput> inputs = fit::uncertain_inputs(job, settings.uncertain);
  fit::Bands found;
  const fit::JobCounts jobs = fit::with_jobs("bands", out, workers, [&](const fit::RunJobs& run_jobs) {
    found = fit::find_bands(job, inputs, settings.draws, run_jobs);
  });
  fit::Results results{fit::bands_text(inputs, found), found.notes, found.warnings, jobs,
                       fit::bands_json(inputs, found), {}};
  results.files["draws.csv"] = fit::draws_csv(inputs, found);
  fit::write_results("bands", results, out);
  fit::print_results(results, out, format);
}

}  // namespace epidis
