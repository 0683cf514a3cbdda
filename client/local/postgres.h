#pragma once

#include <string>

#include "client/local/data_folder.h"
#include "client/local/process.h"

namespace epidis {

/// The private PostgreSQL cluster of a data folder. Its only socket lies inside it, where only its owner can enter.
///
/// Programs reach the cluster as /proc/self/fd/N, through a descriptor that they inherit. That path always fits a
/// socket address, and it passes by parent folders that are closed to the `postgres` user, such as root's home.
class PostgresCluster {
 public:
  /// Creates the cluster if the folder has none. Throws `ServiceError`.
  explicit PostgresCluster(const DataFolder& folder);

  [[nodiscard]] const Command& server_command() const { return server_command_; }
  /// Works in a process that inherits `descriptor()`.
  [[nodiscard]] std::string connection_string() const;
  [[nodiscard]] int descriptor() const { return directory_.number(); }

 private:
  Descriptor directory_;
  Command server_command_;
};

}  // namespace epidis
