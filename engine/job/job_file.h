#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/job/job_error.h"
#include "epidis/v1/job.pb.h"

namespace epidis {

/// A job as a file states it, with the place that each key came from.
struct JobFile {
  v1::JobSpec spec;
  std::string name;                           ///< Of the file, for messages.
  std::map<std::string, std::string> places;  ///< From a key to "file:line", or to "--set".

  /// "file:line: key: cause. Suggestion." A key that the file leaves out takes the line of the table that lacks it.
  [[nodiscard]] std::string describe(const Violation& violation) const;
  /// One violation a line, with no line break at the end.
  [[nodiscard]] std::string describe(const std::vector<Violation>& violations) const;
};

/// Reads a TOML job in UTF-8 or UTF-16, then applies `overrides` such as "numerics.refine=2" in order.
/// It checks keys, types and units, and leaves the values to `build_problem`.
/// Throws a `JobError` whose `what()` already names the file and line.
[[nodiscard]] JobFile read_job_file(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

/// The same for the bytes of a file called `name`.
[[nodiscard]] JobFile parse_job(std::string_view bytes, const std::string& name,
                                const std::vector<std::string>& overrides = {});

/// A job file that reads back as `spec`, to the last bit of every number.
[[nodiscard]] std::string to_toml(const v1::JobSpec& spec);

}  // namespace epidis
