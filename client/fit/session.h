#pragma once

/// What `epidis fit` and `epidis bands` share.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands.h"
#include "client/cli/json.h"
#include "client/fit/job_runner.h"

namespace epidis::fit {

/// Lets `use` run jobs on the configured server or a private one, shows the progress, and keeps them under `out`.
JobCounts with_jobs(const std::string& command, const std::filesystem::path& out, int workers,
                    const std::function<void(const RunJobs&)>& use);

/// Throws `UsageError` if a result would replace one of the inputs.
void protect_inputs(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& out,
                    const std::vector<std::string>& results);

struct Results {
  std::string text;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  JobCounts jobs;
  Json json = Json::object();
  std::map<std::string, std::string> files;
};

/// Writes the files and `command`.json, which gains the notes, the warnings and the counts of jobs.
void write_results(const std::string& command, Results& results, const std::filesystem::path& out);
void print_results(const Results& results, const std::filesystem::path& out, Format format);

/// With as many digits as make two of `precision` show.
[[nodiscard]] std::string rounded(double value, double precision);

/// Empty without a number.
[[nodiscard]] std::string csv_cell(std::optional<double> value);

}  // namespace epidis::fit
