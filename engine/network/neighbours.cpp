#include "engine/network/neighbours.h"

#include <algorithm>
#include <tuple>

#include "engine/core/parallel.h"
#include "engine/network/continuations.h"
#include "engine/network/segment_search.h"

namespace epidis {
namespace {

/// Fewer runs are not worth handing to another thread.
constexpr std::size_t chunk_size = 16;

std::vector<Run> active_runs(const SegmentSearch& search) {
  std::vector<Run> runs;
  std::ranges::copy_if(search.runs(), std::back_inserter(runs), &Run::active);
  return runs;
}

}  // namespace

void measure_clearances(Network& network, double cell_size) {
  const SegmentSearch search(network, cell_size);
  const std::vector<Run> runs = active_runs(search);
  std::vector<std::vector<double>> distances(runs.size());
  for_each_index(runs.size(), chunk_size, [&](std::size_t i) { distances[i] = search.nearest_to(runs[i]); });

  const Continuations continuations(network, cell_size);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    Line& line = network[runs[i].line];
    for (std::size_t segment = runs[i].first; segment < runs[i].end; ++segment) {
      Node &from = line.nodes[segment], &to = line.nodes[segment + 1];
      const double distance = distances[i][segment - runs[i].first];
      if (from.active) from.clearance = segment > 0 ? std::min(from.clearance, distance) : distance;
      if (to.active) to.clearance = std::min(distance, continuations.distance(to.position));
    }
    if (line.joined() && runs[i].end == line.segment_count()) {
      double &first = line.nodes.front().clearance, &last = line.nodes.back().clearance;
      first = last = std::min(first, last);
    }
  }
}

std::vector<Contact> contacts_within(const Network& network, double reach, double cell_size) {
  const SegmentSearch search(network, cell_size);
  const std::vector<Run> runs = active_runs(search);
  std::vector<std::vector<Contact>> by_run(runs.size());
  for_each_index(runs.size(), chunk_size, [&](std::size_t i) { by_run[i] = search.contacts_of(runs[i], reach); });

  std::vector<Contact> contacts;
  for (const std::vector<Contact>& some : by_run) contacts.insert(contacts.end(), some.begin(), some.end());
  std::ranges::sort(contacts, {}, [](const Contact& contact) {
    return std::tuple(contact.distance, contact.first.line, contact.first.segment, contact.second.line,
                      contact.second.segment);
  });
  return contacts;
}

}  // namespace epidis
