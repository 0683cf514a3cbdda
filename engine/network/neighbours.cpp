#include "engine/network/neighbours.h"

#include <algorithm>
#include <tuple>

#include "engine/core/parallel.h"
#include "engine/network/segment_search.h"

namespace epidis {
namespace {

/// Fewer runs are not worth handing to another thread.
constexpr std::size_t chunk_size = 16;

}  // namespace

Clearances clearances_of(const Network& network, double cell_size) {
  const SegmentSearch search(network, cell_size);
  const std::span<const Run> runs = search.runs();
  std::vector<std::vector<double>> distances(runs.size());
  for_each_index(runs.size(), chunk_size, [&](std::size_t i) { distances[i] = search.nearest_to(runs[i]); });

  Clearances result;
  for (const Line& line : network) result.emplace_back(line.nodes.size(), cell_size / 2);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    std::vector<double>& nodes = result[runs[i].line];
    for (std::size_t segment = runs[i].first; segment < runs[i].end; ++segment) {
      nodes[segment + 1] = distances[i][segment - runs[i].first];
      nodes[segment] = std::min(nodes[segment], nodes[segment + 1]);
    }
  }
  for (std::size_t line = 0; line < network.size(); ++line) {
    std::vector<double>& nodes = result[line];
    for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = std::min(nodes[i], network[line].nodes[i].background.gap);
    if (network[line].joined()) nodes.front() = nodes.back() = std::min(nodes.front(), nodes.back());
  }
  return result;
}

std::vector<Contact> contacts_within(const Network& network, double reach, double cell_size) {
  const SegmentSearch search(network, cell_size);
  const std::span<const Run> runs = search.runs();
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
