#include <algorithm>

#include "client/cli/checked_job.h"
#include "client/cli/failure.h"
#include "client/cli/format.h"
#include "client/fit/blame.h"
#include "client/fit/commands.h"
#include "client/fit/fit_results.h"
#include "engine/job/with_overrides.h"

namespace epidis {
namespace fit {
namespace {

ReadingOptions reading_options(const FitSettings& settings) {
  ReadingOptions options;
  for (const std::string& text : settings.columns) {
    options.renamings.push_back(at_place("--column " + text, [&] { return read_renaming(text); }));
  }
  if (!settings.decimal.empty())
    options.decimal_mark = settings.decimal == "comma" ? DecimalMark::comma : DecimalMark::point;
  return options;
}

Dataset read_dataset(const FitSettings& settings) {
  if (settings.goals.empty() == (settings.data.empty() && settings.matches.empty())) {
    throw UsageError("give either measurements, with --data or --match, or a --goal.");
  }
  const ReadingOptions options = reading_options(settings);
  Dataset dataset;
  for (const std::string& path : settings.data) add_csv(path, options, dataset);
  for (const Renaming& renaming : options.renamings) {
    if (std::ranges::any_of(dataset.headers, [&](const auto& header) { return renaming.applies_to(header); })) continue;
    throw UsageError("--column: no table has a column \"" + printable(renaming.header) + "\".");
  }
  for (const std::string& text : settings.matches) add_statement("--match", text, dataset);
  for (const std::string& text : settings.goals) add_statement("--goal", text, dataset);
  for (const std::string& text : settings.errors) set_uncertainty(text, dataset);
  if (dataset.measurements.empty()) throw UsageError("the tables hold no measurement.");
  return dataset;
}

Experiment experiment_for(const v1::JobSpec& job, const JobSource& source, const FitSettings& settings) {
  try {
    return {job,
            read_dataset(settings),
            {settings.varied, source.overrides, settings.seeds, settings.start, settings.free_offsets}};
  } catch (const LocatedError& error) {
    throw RefusedJob(error);
  }
}

std::vector<std::string> warnings_of(const std::vector<Outputs>& jobs) {
  std::vector<std::string> warnings;
  for (const Outputs& job : jobs) {
    for (const std::string& warning : job.warnings) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
  }
  return warnings;
}

Results search(const Experiment& experiment, const v1::JobSpec& job, bool for_goals, const RunJobs& run_jobs) {
  Trials trials([&](const std::vector<Point>& points) { return experiment.run(points, run_jobs); });
  const Report report = for_goals ? recipe_report(experiment, trials) : fit_report(experiment, trials);
  Results results{report_text(report, experiment),
                  report.notes,
                  warnings_of(run_jobs(experiment.jobs_at(report.best))),
                  {},
                  report_json(report, experiment),
                  {}};
  results.files["fit.svg"] = to_svg(panels_of(report, experiment, trials));
  results.files["fitted.csv"] = comparison_csv(report);
  results.files["fitted.toml"] = to_toml(with_overrides(job, experiment.settings_at(report.best)));
  return results;
}

void protect_files(const JobSource& source, const Dataset& dataset, const std::filesystem::path& out) {
  std::vector<std::filesystem::path> inputs = dataset.files;
  inputs.push_back(source.path);
  for (const Wafer& wafer : dataset.wafers) inputs.push_back(wafer.job);
  protect_inputs(inputs, out, {"fit.json", "fit.svg", "fitted.csv", "fitted.toml"});
}

}  // namespace
}  // namespace fit

void fit_command(const JobSource& source, const FitSettings& settings, const std::filesystem::path& out, int workers,
                 Format format) {
  const v1::JobSpec job = CheckedJob(source).spec();
  const fit::Experiment experiment = fit::experiment_for(job, source, settings);
  const bool for_goals = !settings.goals.empty();
  if (!for_goals) fit::require_uncertainties(experiment);
  fit::protect_files(source, experiment.dataset(), out);
  // Now as well as in the results, so that a misread table does not cost a whole fit.
  for (const std::string& note : experiment.dataset().notes) print_note(note);

  fit::Results results;
  const auto search = [&](const fit::RunJobs& run_jobs) {
    results = fit::search(experiment, job, for_goals, run_jobs);
  };
  const fit::JobCounts jobs = fit::with_jobs("fit", out, workers, search);
  results.jobs = jobs;
  fit::write_results("fit", results, out);
  const bool missed = for_goals && results.json.at("met") == false;
  if (!missed || format == Format::text) fit::print_results(results, out, format);
  if (!missed) return;
  throw std::runtime_error("no recipe was found within the bounds that meets the goal. The nearest is in " +
                           (out / "fit.json").string() + ".");
}

}  // namespace epidis
