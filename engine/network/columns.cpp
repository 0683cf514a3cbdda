#include "engine/network/columns.h"

#include <algorithm>
#include <cmath>

namespace epidis {
namespace {

std::vector<Run> runs_of(const Network& network, double cell_size) {
  constexpr std::size_t run_length = 8;
  std::vector<Run> runs;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    for (std::size_t first = 0; first < line.segment_count(); first = runs.back().end) {
      Run run{index, first, first, Box(line.nodes[first].position), line.nodes[first].active};
      // A run must be narrow enough for one of its periodic images to be the nearest.
      while (run.end < std::min(first + run_length, line.segment_count()) &&
             run.bounds.sizes().head<2>().maxCoeff() < cell_size / 4) {
        run.bounds.extend(line.nodes[++run.end].position);
        run.active = run.active || line.nodes[run.end].active;
      }
      runs.push_back(run);
    }
  }
  return runs;
}

double gap_between(const Box& first, const Box& second, double cell_size) {
  constexpr double rounding = 1e-9;
  const Vector3 apart = nearest_image(first.center() - second.center(), cell_size).cwiseAbs();
  return (apart - (first.sizes() + second.sizes()) / 2).cwiseMax(0.0).norm() - rounding;
}

}  // namespace

template <class Visitor>
void Columns::for_each_column(const Box& box, double margin, const Visitor& visit) const {
  const auto index = [&](double along) { return static_cast<long>(std::floor(along / width())); };
  const auto wrapped = [&](long i) { return (i % count_ + count_) % count_; };
  const long first_x = index(box.min().x() - margin), first_y = index(box.min().y() - margin);
  const long last_x = std::min(index(box.max().x() + margin), first_x + count_ - 1);
  const long last_y = std::min(index(box.max().y() + margin), first_y + count_ - 1);
  for (long y = first_y; y <= last_y; ++y) {
    for (long x = first_x; x <= last_x; ++x) visit(wrapped(y) * count_ + wrapped(x));
  }
}

Columns::Columns(const Network& network, double cell_size)
    : runs_(runs_of(network, cell_size)),
      cell_size_(cell_size),
      count_(std::max(std::lround(std::sqrt(network.size())), 1L)),
      members_(count_ * count_) {
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    for_each_column(runs_[i].bounds, 0, [&](long column) { members_[column].push_back(i); });
  }
}

std::vector<Candidate> Columns::within(const Box& box, double reach) const {
  std::vector<Candidate> found;
  for_each_column(box, reach, [&](long column) {
    for (const std::size_t i : members_[column]) {
      const double gap = gap_between(box, runs_[i].bounds, cell_size_);
      if (gap < reach) found.push_back({gap, i});
    }
  });
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace epidis
