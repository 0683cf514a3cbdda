#include "engine/fields/ranks.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <thread>

#include "engine/fields/fe/petsc.h"

namespace epidis {
namespace {

struct World {
  int count = 1;
  int own = 0;
  std::thread::id main_thread;
} world;

struct Heading {
  Task task;
  std::size_t size;
};

/// MPI's own waiting keeps a core busy. This sleeps for a tenth of the time that it has waited, within bounds.
void sleep_until_done(MPI_Request& request) {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
    std::this_thread::sleep_for(std::clamp<Clock::duration>((Clock::now() - start) / 10, 20us, 10ms));
  }
}

/// In pieces, since MPI counts in `int`.
void broadcast(char* bytes, std::size_t size) {
  constexpr std::size_t piece = 1 << 30;
  for (std::size_t sent = 0; sent < size; sent += piece) {
    MPI_Bcast(bytes + sent, static_cast<int>(std::min(piece, size - sent)), MPI_BYTE, 0, MPI_COMM_WORLD);
  }
}

Heading pass_heading(Heading heading) {
  MPI_Request request = nullptr;
  MPI_Ibcast(&heading, sizeof heading, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
  sleep_until_done(request);
  return heading;
}

}  // namespace

void start_ranks() {
  const char* count = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (count == nullptr || std::string_view(count) == "1") return;
  // A rank that waits for another must let that one have its core, where cores are short.
  setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
  const char* on_this_host = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  if (on_this_host == nullptr || std::string_view(on_this_host) != count) setenv("OMPI_MCA_btl", "self,vader,tcp", 0);
  fe::start_petsc();
  MPI_Comm_size(MPI_COMM_WORLD, &world.count);
  MPI_Comm_rank(MPI_COMM_WORLD, &world.own);
  world.main_thread = std::this_thread::get_id();
}

int rank_count() { return world.count; }

int own_rank() { return world.own; }

bool can_summon() { return world.count > 1 && world.own == 0 && std::this_thread::get_id() == world.main_thread; }

void summon(Task task, const std::string& request) {
  pass_heading({task, request.size()});
  broadcast(const_cast<char*>(request.data()), request.size());
}

Summons await_summons() {
  const Heading heading = pass_heading({});
  Summons summons{heading.task, std::string(heading.size, 0)};
  broadcast(summons.request.data(), heading.size);
  return summons;
}

std::string gather_bytes(std::string_view own) {
  const auto size = static_cast<int>(own.size());
  std::vector<int> sizes(world.count), starts(world.count);
  MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
  std::string all(starts.back() + sizes.back(), 0);
  MPI_Gatherv(own.data(), size, MPI_BYTE, all.data(), sizes.data(), starts.data(), MPI_BYTE, 0, MPI_COMM_WORLD);
  return all;
}

void add_on_first_rank(std::span<double> values) {
  MPI_Reduce(world.own == 0 ? MPI_IN_PLACE : values.data(), values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
             MPI_SUM, 0, MPI_COMM_WORLD);
}

void abort_ranks(const std::exception& cause) {
  std::fprintf(stderr, "rank %d failed: %s\n", world.own, cause.what());
  MPI_Abort(MPI_COMM_WORLD, 1);
  std::abort();
}

}  // namespace epidis
