#pragma once

#include <chrono>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace epidis {

/// Starts the worker afresh in the same process, which is the one way to end a call that cannot be interrupted.
/// The process keeps its id, so whatever started it notices nothing.
class Restart {
 public:
  /// Make it first of all, on the main thread: it notes the environment and the open files before libraries add theirs.
  Restart(int argc, char** argv);

  /// Not under `mpirun`, where a process can join its ranks only once.
  [[nodiscard]] bool is_possible() const { return possible_; }
  /// Since the first start.
  [[nodiscard]] std::chrono::seconds age() const;
  /// From any thread. The worker exits if its program is gone.
  [[noreturn]] void operator()() const;

 private:
  std::filesystem::path program_;
  std::vector<std::string> arguments_;
  std::vector<std::string> environment_;
  std::set<int> inherited_files_;
  int orphan_signal_ = 0;
  std::chrono::steady_clock::time_point first_start_ = std::chrono::steady_clock::now();
  bool possible_;
};

}  // namespace epidis
