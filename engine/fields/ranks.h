#pragma once

/// The ranks of a program that was started under `mpirun`. The first runs the engine, and summons the others to a task.
/// In any other program there is one rank, and none of this starts MPI. Only the main thread may talk to other ranks.

#include <cstring>
#include <exception>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/interruption.h"

namespace epidis {

enum class Task { leave, solve_bricks, solve_tetrahedra, sum_lines };

struct Summons {
  Task task = Task::leave;
  std::string request;
};

/// Starts MPI if the program runs under `mpirun` with several ranks. Until then there is one.
void start_ranks();

[[nodiscard]] int rank_count();
[[nodiscard]] int own_rank();
/// Whether there are other ranks, and this thread may summon them.
[[nodiscard]] bool can_summon();

/// On the first rank, for all the others.
void summon(Task task, const std::string& request = {});
/// On the others. It sleeps until one comes.
[[nodiscard]] Summons await_summons();

/// Every rank calls this, and the first gets what all gave, in their order.
[[nodiscard]] std::string gather_bytes(std::string_view own);

template <class Value>
[[nodiscard]] std::vector<Value> gather(const std::vector<Value>& own) {
  if (rank_count() == 1) return own;
  const std::string bytes = gather_bytes({reinterpret_cast<const char*>(own.data()), own.size() * sizeof(Value)});
  std::vector<Value> all(bytes.size() / sizeof(Value));
  if (!all.empty()) std::memcpy(static_cast<void*>(all.data()), bytes.data(), bytes.size());
  return all;
}

/// Every rank calls this with as many values, and on the first they become the sums.
void add_on_first_rank(std::span<double> values);

/// Reports the cause and ends every rank.
[[noreturn]] void abort_ranks(const std::exception& cause);

/// A failure that every rank meets at the same place.
struct FailedTogether : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Does one rank's part in a task, which may throw `FailedTogether` or `Interrupted` on all ranks at once. Any other
/// failure would leave the rest waiting for ever, so it ends them all.
template <class Work>
auto in_step_with_ranks(const Work& work) {
  if (rank_count() == 1) return work();
  const Uninterrupted whole;
  try {
    return work();
  } catch (const FailedTogether&) {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    abort_ranks(error);
  }
}

}  // namespace epidis
