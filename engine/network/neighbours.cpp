#include "engine/network/neighbours.h"

#include <algorithm>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// A few segments in a row, which one test can pass over.
struct Run {
  std::size_t line;
  std::size_t first;
  std::size_t end;
  Box bounds;
};

std::vector<Run> runs_of(const Network& network) {
  constexpr std::size_t run_length = 8;
  std::vector<Run> runs;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    for (std::size_t first = 0; first < line.segment_count(); first += run_length) {
      Run run{index, first, std::min(first + run_length, line.segment_count()), Box()};
      for (std::size_t i = first; i <= run.end; ++i) run.bounds.extend(line.nodes[i].position);
      runs.push_back(run);
    }
  }
  return runs;
}

/// The length of line between a node and the nearer end of a segment.
double arc_between(const Line& line, const std::vector<double>& arcs, std::size_t node, std::size_t segment) {
  const double direct = node <= segment ? arcs[segment] - arcs[node] : arcs[node] - arcs[segment + 1];
  const double around = arcs.back() - direct - (arcs[segment + 1] - arcs[segment]);
  return line.joined() ? std::min(direct, around) : direct;
}

}  // namespace

Neighbours nearest_neighbours(const Network& network, double cell_size) {
  // A line is its own neighbour where the way along it is this much longer than the way across.
  constexpr double detour = 3;
  const std::vector<Run> runs = runs_of(network);
  Neighbours result(network.size());
#pragma omp parallel for schedule(dynamic) if (network.size() > 1)
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    const std::vector<double> arcs = line.arc_lengths();
    for (std::size_t node = 0; node < line.nodes.size(); ++node) {
      Neighbour nearest{cell_size / 2};
      for (const Run& run : runs) {
        const Vector3 point =
            run.bounds.center() + nearest_image(line.nodes[node].position - run.bounds.center(), cell_size);
        if (run.bounds.squaredExteriorDistance(point) >= nearest.distance * nearest.distance) continue;
        const std::vector<Node>& others = network[run.line].nodes;
        for (std::size_t i = run.first; i < run.end; ++i) {
          const double distance = distance_to_segment(point, others[i].position, others[i + 1].position);
          if (run.line == index && arc_between(line, arcs, node, i) <= detour * distance + 1e-9) continue;
          if (distance < nearest.distance) nearest = {distance, run.line, i};
        }
      }
      result[index].push_back(nearest);
    }
  }
  return result;
}

}  // namespace epidis
