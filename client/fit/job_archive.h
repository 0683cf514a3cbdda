#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "client/fit/outputs.h"

namespace epidis::fit {

/// The summary and the history of finished jobs, a file for each, so that no job has to run twice.
class JobArchive {
 public:
  /// Creates the folder if need be.
  explicit JobArchive(std::filesystem::path folder);

  /// The same for the same job in the same release.
  [[nodiscard]] static std::string key_of(const v1::JobSpec& job);

  /// Random, and kept with the folder.
  [[nodiscard]] const std::string& id() const { return id_; }

  /// Throws `UsageError` if the file is damaged.
  [[nodiscard]] std::optional<Outputs> find(const std::string& key) const;
  void store(const std::string& key, const std::string& summary_json, const std::string& history_csv) const;

 private:
  std::filesystem::path folder_;
  std::string id_;
};

/// Replaces the file in one step.
void write_whole(const std::filesystem::path& path, const std::string& content);

}  // namespace epidis::fit
