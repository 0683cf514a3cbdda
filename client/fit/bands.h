#pragma once

/// Carries the uncertainty of a job's inputs through to its headline numbers.

#include <optional>
#include <string>
#include <vector>

#include "client/fit/observable.h"
#include "epidis/v1/job.pb.h"

namespace epidis::fit {

/// A value of the job that is taken to be normally distributed, and independent of the others.
struct UncertainInput {
  std::string key;  ///< As `--set` takes it.
  double value = 0;
  double uncertainty = 0;  ///< One standard deviation.
  std::string unit;
  std::string source;

  [[nodiscard]] std::string setting(double drawn) const;
};

/// Those that the user states, as in "step.1.temperature=1382+-10K", after the constants whose data files state an
/// uncertainty and which the job leaves as they are. Throws `UsageError`, also if there are none.
[[nodiscard]] std::vector<UncertainInput> uncertain_inputs(const v1::JobSpec& job,
                                                           const std::vector<std::string>& stated);

struct Band {
  Observable observable;
  double nominal = 0;  ///< With every input at its value.
  double low = 0;      ///< The 16th percentile, which in a normal distribution is one standard deviation down.
  double median = 0;
  double high = 0;            ///< The 84th.
  std::vector<double> drawn;  ///< For each draw. NaN where it has no such number.
  int count = 0;              ///< Of the draws that have it.
};

struct Bands {
  std::vector<std::vector<double>> draws;  ///< For each, a value of each input.
  std::vector<Band> bands;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;  ///< Of the nominal job.
};

/// Runs the job as it is and once for each draw, all with the same seed. Throws `std::runtime_error` if the job fails
/// as it is, or in every draw.
[[nodiscard]] Bands find_bands(const v1::JobSpec& job, const std::vector<UncertainInput>& inputs, int draws,
                               const RunJobs& run_jobs);

}  // namespace epidis::fit
