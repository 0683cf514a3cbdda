#include "engine/topology/reactions.h"

#include <algorithm>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/network/junctions.h"
#include "engine/topology/annihilation.h"
#include "engine/topology/escape.h"
#include "engine/topology/zipping.h"

namespace epidis {
namespace {

bool same_or_opposite(const LatticeVector& first, const LatticeVector& second) {
  return first.uvw == second.uvw || first.uvw == -second.uvw;
}

std::vector<Contact> touching_cores(const Network& network, const Stack& stack) {
  double widest = 0;
  for (const Line& line : network) widest = std::max(widest, capture_distance(line, line, stack));
  std::vector<Contact> contacts = contacts_within(network, widest, stack.cell_size);
  std::erase_if(contacts, [&](const Contact& contact) {
    const Line &first = network[contact.first.line], &second = network[contact.second.line];
    return first.pinned || second.pinned || contact.distance >= capture_distance(first, second, stack);
  });
  return contacts;
}

bool is_near(const Vector3& point, const Contact& contact, const Network& network, const Stack& stack) {
  const double reach = capture_distance(network[contact.first.line], network[contact.second.line], stack);
  return nearest_image(contact.first.position(network) - point, stack.cell_size).norm() < 2 * reach;
}

/// Whether the contact is more than that of arms around their junction.
bool is_crossing(const Contact& contact, const Network& network, const Stack& stack) {
  const Line &first = network[contact.first.line], &second = network[contact.second.line];
  if (contact.distance > capture_distance(first, second, stack) / 4) return false;
  return std::ranges::none_of(std::array{&first, &second}, [&](const Line* line) {
    return (!line->joined() && !is_free(line->start) && is_near(line->nodes[0].position, contact, network, stack)) ||
           (!line->joined() && !is_free(line->end) && is_near(line->nodes.back().position, contact, network, stack));
  });
}

void replace(Network& network, const Contact& contact, const Network& products) {
  const auto [first, second] = std::minmax(contact.first.line, contact.second.line);
  if (second != first) network.erase(network.begin() + static_cast<std::ptrdiff_t>(second));
  const auto place = network.erase(network.begin() + static_cast<std::ptrdiff_t>(first));
  network.insert(place, products.begin(), products.end());
}

}  // namespace

std::optional<Network> Reactions::products(const Network& network, const Contact& contact, const Stack& stack) const {
  if (same_or_opposite(network[contact.first.line].indices, network[contact.second.line].indices)) {
    return annihilated(network, contact, stack.cell_size);
  }
  std::optional<Network> lines = zipped(network, contact, stack, *media_);
  const bool undone_before = lines && std::ranges::any_of(unzipped_, [&](const Unzipped& past) {
                               return same_or_opposite(past.indices, lines->front().indices) &&
                                      is_near(past.position, contact, network, stack);
                             });
  return undone_before ? std::nullopt : lines;
}

std::optional<Vector3> Reactions::react_once(Network& network, const Stack& stack) {
  const std::vector<Contact> contacts = touching_cores(network, stack);
  for (const Contact& contact : contacts) {
    const std::optional<Network> lines = products(network, contact, stack);
    if (!lines) continue;
    const Vector3 place = contact.first.position(network);
    replace(network, contact, *lines);
    join_through_junctions(network, stack.cell_size);
    return place;
  }
  std::erase_if(unzipped_, [&](const Unzipped& past) {
    return std::ranges::none_of(
        contacts, [&](const Contact& contact) { return is_near(past.position, contact, network, stack); });
  });
  lines_cut_through_ = lines_cut_through_ || std::ranges::any_of(contacts, [&](const Contact& contact) {
                         return is_crossing(contact, network, stack);
                       });
  return std::nullopt;
}

std::vector<Vector3> Reactions::apply(Network& network, const Stack& stack) {
  std::size_t node_count = 0;
  for (const Line& line : network) node_count += line.nodes.size();
  std::vector<Vector3> places;
  for (std::size_t count = 0; count <= 10 * node_count + 1; ++count) {
    const std::vector<Unzipped> spent = remove_spent_arms(network, stack);
    unzipped_.insert(unzipped_.end(), spent.begin(), spent.end());
    for (const Unzipped& arm : spent) places.push_back(arm.position);
    if (spent.empty()) {
      const std::optional<Vector3> place = react_once(network, stack);
      if (!place) return places;
      places.push_back(*place);
    }
    remove_escaped(network, stack);
  }
  throw std::runtime_error("the reactions between the lines do not come to an end");
}

}  // namespace epidis
