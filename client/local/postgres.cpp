#include "client/local/postgres.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

std::string path_through(const Descriptor& directory) { return fmt::format("/proc/self/fd/{}", directory.number()); }

/// Debian keeps each major version in a folder of its own, off the PATH. A cluster needs the version that made it.
fs::path program_folder(const fs::path& cluster) {
  if (const auto chosen = environment_variable("EPIDIS_POSTGRES_BIN")) return fs::absolute(*chosen);
  const fs::path versions = "/usr/lib/postgresql";
  if (fs::exists(cluster / "PG_VERSION")) {
    const std::string version = read_file(cluster / "PG_VERSION");
    return versions / version.substr(0, version.find('\n')) / "bin";
  }
  int newest = 0;
  std::error_code not_installed;
  for (const fs::path& folder : fs::directory_iterator(versions, not_installed)) {
    const int version = parse_integer<int>(folder.filename().string()).value_or(0);
    if (version > newest && fs::exists(folder / "bin/postgres")) newest = version;
  }
  if (newest > 0) return versions / std::to_string(newest) / "bin";
  throw ServiceError(
      "PostgreSQL is not installed. Install the package postgresql, or set EPIDIS_POSTGRES_BIN to the folder of "
      "initdb.");
}

/// PostgreSQL refuses to run as root, so root runs it as the owner of the cluster.
std::optional<Account> account_for(const Descriptor& directory) {
  if (geteuid() != 0) return std::nullopt;
  struct stat status {};
  if (fstat(directory.number(), &status) == 0 && status.st_uid != 0) return Account{status.st_uid, status.st_gid};
  const passwd* user = getpwnam("postgres");
  if (user == nullptr) throw ServiceError("root needs the user \"postgres\" to run the database, and there is none.");
  return Account{user->pw_uid, user->pw_gid};
}

Command cluster_command(const DataFolder& folder, const Descriptor& directory, const std::string& program,
                        const std::vector<std::string>& arguments) {
  Command command;
  command.program = program_folder(path_through(directory)) / program;
  command.arguments = {"-D", path_through(directory)};
  command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  // Nothing is inherited, since the user's PGPORT, locale and the like are meant for another database.
  command.environment = {{"TZ", "UTC"}};
  command.log = folder.log("postgres");
  command.account = account_for(directory);
  command.inherited = {directory.number(), folder.lock()};
  return command;
}

/// Builds it under another name, so that a cluster that was cut short is never taken for a whole one.
void create_cluster(const DataFolder& folder, const fs::path& cluster) {
  const fs::path draft = folder.path() / "postgres.new";
  fs::remove_all(draft);
  if (mkdir(draft.c_str(), 0700) != 0) throw_file_error("create", draft);
  const Descriptor directory(draft, O_RDONLY | O_DIRECTORY);
  const Command command = cluster_command(folder, directory, "initdb",
                                          {"--username=epidis", "--auth-local=trust", "--auth-host=reject",
                                           "--encoding=UTF8", "--locale=C", "--wal-segsize=1"});
  if (command.account && fchown(directory.number(), command.account->user, command.account->group) != 0) {
    throw_file_error("give the user postgres", draft);
  }
  Process initdb(command);
  if (!initdb.wait_for(std::chrono::minutes(5))) throw ServiceError("initdb did not finish in five minutes.");
  if (initdb.exit_status() != 0) throw ServiceError(initdb.describe_end());
  fs::rename(draft, cluster);
}

Descriptor open_cluster(const DataFolder& folder) {
  const fs::path cluster = folder.path() / "postgres";
  if (!fs::exists(cluster)) create_cluster(folder, cluster);
  // Every process of the cluster holds the folder's lock, so these are stale even if their process id is in use again.
  fs::remove(cluster / "postmaster.pid");
  fs::remove(cluster / ".s.PGSQL.5432.lock");
  return {cluster, O_RDONLY | O_DIRECTORY};
}

}  // namespace

PostgresCluster::PostgresCluster(const DataFolder& folder)
    : directory_(open_cluster(folder)),
      server_command_(cluster_command(folder, directory_, "postgres",
                                      {"--listen_addresses=", "--unix_socket_directories=" + path_through(directory_),
                                       "--shared_buffers=32MB", "--dynamic_shared_memory_type=mmap"})) {
  // SIGINT is the fast shutdown, which is clean but does not wait for clients to leave.
  server_command_.stop_signal = SIGINT;
  server_command_.orphan_signal = SIGINT;
  server_command_.grace = std::chrono::seconds(60);
}

std::string PostgresCluster::connection_string() const {
  return fmt::format("host={} port=5432 user=epidis dbname=postgres", path_through(directory_));
}

}  // namespace epidis
