#pragma once

#include <filesystem>
#include <optional>

#include "server/common/files.h"

namespace epidis {

/// The folder of one local service, locked against a second one. Both ways to get one throw `UsageError`.
class DataFolder {
 public:
  /// Creates the folder if need be. Waits for the database of a service that has just been killed.
  [[nodiscard]] static DataFolder open(const std::filesystem::path& path);
  /// The first numbered folder under EPIDIS_HOME that is not in use. Reuse saves the time to create a database.
  [[nodiscard]] static DataFolder first_free();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path log(const std::string& name) const { return path_ / "logs" / (name + ".log"); }
  /// The folder stays locked for as long as any process holds this descriptor.
  [[nodiscard]] int lock() const { return lock_.number(); }

 private:
  DataFolder(std::filesystem::path path, Descriptor owner_lock, Descriptor lock)
      : path_(std::move(path)), owner_lock_(std::move(owner_lock)), lock_(std::move(lock)) {}

  /// Nothing if the folder is in use.
  [[nodiscard]] static std::optional<DataFolder> try_open(const std::filesystem::path& path, std::string_view setting,
                                                          bool wait);

  std::filesystem::path path_;
  Descriptor owner_lock_;  ///< Held by this process alone.
  Descriptor lock_;
};

}  // namespace epidis
