#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/fit/dataset.h"
#include "client/fit/parameter.h"
#include "epidis/v1/job.pb.h"

namespace epidis::fit {

struct ExperimentOptions {
  std::vector<std::string> varied{};     ///< As `--vary` takes them.
  std::vector<std::string> overrides{};  ///< Those that the job has had already, for the samples with their own jobs.
  std::optional<int> seeds{};
  std::string start{};  ///< The time of the traces at which the recipe starts.
  bool free_offsets = false;
};

/// The jobs that stand for a dataset at each point of a search, and what they predict for its measurements.
class Experiment {
 public:
  /// Checks the job of every wafer at the bounds. Throws `UsageError`, or `LocatedError` for a wafer's own job file.
  Experiment(const v1::JobSpec& job, Dataset dataset, const ExperimentOptions& options);

  [[nodiscard]] const Dataset& dataset() const { return dataset_; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  [[nodiscard]] const std::vector<Target>& targets() const { return targets_; }
  /// 1 unless a wafer has random lines.
  [[nodiscard]] int seeds() const { return seeds_; }

  /// As `--set` takes them.
  [[nodiscard]] std::vector<std::string> settings_at(const Point& point) const;
  /// Wafer by wafer, and for each seed by seed.
  [[nodiscard]] std::vector<v1::JobSpec> jobs_at(const Point& point) const;
  [[nodiscard]] std::vector<Trial> run(const std::vector<Point>& points, const RunJobs& run_jobs) const;

 private:
  void add_wafer(const v1::JobSpec& job, std::size_t number, const std::vector<std::string>& overrides);
  void add_parameter(const std::string& text);
  void keep_to_recipes(double start);
  void list_targets(bool free_offsets);
  [[nodiscard]] Trial trial_from(std::span<const Outputs> outputs) const;

  Dataset dataset_;
  std::vector<v1::JobSpec> jobs_;  ///< For each wafer.
  std::vector<double> durations_;  ///< Of each wafer's recipe, at the bound where it is longest.
  std::vector<Parameter> parameters_;
  std::vector<Target> targets_;
  int seeds_ = 1;
};

}  // namespace epidis::fit
