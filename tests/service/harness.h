#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "client/local/process.h"
#include "server/common/files.h"

namespace epidis::test {

namespace fs = std::filesystem;
using Arguments = std::vector<std::string>;

/// Ends in about a second.
inline const std::string quick_job = EPIDIS_SOURCE_DIR "/tests/reference/inclination/paper.toml";
/// Runs with all physics for far longer than any test.
inline const std::string endless_job = EPIDIS_SOURCE_DIR "/tests/service/jobs/endless.toml";
/// Passes every check, but the engine cannot do it.
inline const std::string failing_job = EPIDIS_SOURCE_DIR "/tests/service/jobs/failing.toml";

/// Waits up to a minute for `condition`.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

void write_file(const fs::path& path, std::string_view content);

/// The processes that have a file open under `folder`, as every process of a local service has its log.
[[nodiscard]] std::vector<pid_t> processes_using(const fs::path& folder);

/// What a program left behind.
struct Exit {
  std::optional<int> status;
  std::string output;
  std::string errors;
};

/// Waits for `process` to end.
[[nodiscard]] Exit finish(Process& process);

/// Gives each test a private folder, and runs the built programs in an environment that points into it.
class ProgramTest : public testing::Test {
 protected:
  ProgramTest();
  ~ProgramTest() override;

  /// `program` is one of ours, or an absolute path.
  [[nodiscard]] Command command(const fs::path& program, const Arguments& arguments);
  [[nodiscard]] static Exit run(const Command& command);
  [[nodiscard]] Exit epidis(const Arguments& arguments) { return run(command("epidis", arguments)); }
  [[nodiscard]] std::unique_ptr<Process> start_epidis(const Arguments& arguments) {
    return std::make_unique<Process>(command("epidis", arguments));
  }

  const fs::path scratch;
  const fs::path home = scratch / "home";
  const fs::path out = scratch / "out";
  Environment environment{{"EPIDIS_HOME", home}, {"OMP_NUM_THREADS", "1"}, {"PATH", "/usr/bin:/bin"}};

 private:
  int commands_ = 0;
};

/// What `epidis status --json` says.
struct JobStatus {
  std::string state;
  double progress = 0;
  int attempts = 0;
  std::string reason;
};

/// Adds `epidis serve`, and points the environment at it.
class ServiceTest : public ProgramTest {
 protected:
  void start_service(int workers, const Arguments& options = {});
  void stop_service();
  [[nodiscard]] std::unique_ptr<Process> start_worker(const Arguments& options = {});
  /// The child of `epidis serve` that runs this program. Nothing while it is being restarted.
  [[nodiscard]] std::optional<pid_t> service_child(const std::string& program) const;

  [[nodiscard]] std::string submit(const std::string& job, const Arguments& options = {});
  [[nodiscard]] JobStatus status(const std::string& id);
  [[nodiscard]] bool reaches(const std::string& id, const std::string& state, int attempts);
  [[nodiscard]] std::string metrics();
  /// For the database of the running service.
  [[nodiscard]] std::string connection_string() const;

  const fs::path data = scratch / "data";
  std::unique_ptr<Process> service;
  std::string worker_token;
};

}  // namespace epidis::test
