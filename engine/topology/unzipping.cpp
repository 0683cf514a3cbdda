#include "engine/topology/unzipping.h"

#include <algorithm>

#include "engine/core/geometry.h"
#include "engine/network/junctions.h"

namespace epidis {
namespace {

bool is_spent(const Line& line, const Stack& stack) {
  if (!line.active || (line.start != LineEnd::junction && line.end != LineEnd::junction)) return false;
  const double radius = core_of(line, *stack.slabs.front().material).radius;
  const double span = (line.nodes.back().position - line.nodes.front().position).norm();
  // A loop that hangs on one junction goes at the size at which a free loop does.
  const double length = line.arc_lengths().back();
  return span < 1e-6 ? length < 8 * radius || line.nodes.size() < 4 : span < radius / 2 && length < 2 * radius;
}

/// Zipping from two contacts leaves a gap between them, whose sides lie within each other's core. Returns the other
/// side if `line` is one. A loop with a perimeter of twice that at which a round one goes is still no more than a slit.
const Line* other_side_of_gap(const Line& line, const Network& network, const Stack& stack) {
  const auto is_link = [](const Line& arm) { return arm.start == LineEnd::junction && arm.end == LineEnd::junction; };
  if (!line.active || !is_link(line)) return nullptr;
  const double room = 16 * core_of(line, *stack.slabs.front().material).radius - line.arc_lengths().back();
  if (room < 0) return nullptr;
  const auto spans = [&](const Node& from, const Node& to) {
    return same_place(from.position, line.nodes.front().position, stack.cell_size) &&
           same_place(to.position, line.nodes.back().position, stack.cell_size);
  };
  const auto found = std::ranges::find_if(network, [&](const Line& other) {
    return &other != &line && is_link(other) &&
           (spans(other.nodes.front(), other.nodes.back()) || spans(other.nodes.back(), other.nodes.front())) &&
           other.arc_lengths().back() < room;
  });
  return found == network.end() ? nullptr : &*found;
}

/// Moves the arms of the junction at `from` to `to`, where they end as `kind`.
void move_arms(Network& network, const Vector3& from, const Vector3& to, LineEnd kind, double cell_size) {
  const auto move = [&](LineEnd& end, Vector3& position) {
    if (end != LineEnd::junction || !same_place(position, from, cell_size)) return;
    position += nearest_image(to - position, cell_size);
    position.z() = to.z();
    end = kind;
  };
  for (Line& line : network) {
    move(line.start, line.nodes.front().position);
    move(line.end, line.nodes.back().position);
    // An end may have come to lie on the node next to it.
    constexpr double rounding = 1e-3;
    if (line.nodes.size() > 2 && line.chord(0).norm() < rounding) line.nodes.erase(line.nodes.begin() + 1);
    if (line.nodes.size() > 2 && line.chord(line.segment_count() - 1).norm() < rounding)
      line.nodes.erase(line.nodes.end() - 2);
  }
}

}  // namespace

std::vector<Unzipped> remove_spent_arms(Network& network, const Stack& stack) {
  std::vector<Unzipped> removed;
  const auto first_spent = [&] {
    return std::ranges::find_if(network, [&](const Line& line) {
      return is_spent(line, stack) || other_side_of_gap(line, network, stack) != nullptr;
    });
  };
  for (auto spent = first_spent(); spent != network.end(); spent = first_spent()) {
    const Line line = spent->start == LineEnd::junction ? *spent : reversed(*spent);
    const auto index = spent - network.begin();
    const Line* other = other_side_of_gap(*spent, network, stack);
    const auto other_index = other != nullptr ? other - network.data() : index;
    network.erase(network.begin() + std::max(index, other_index));
    if (other != nullptr) network.erase(network.begin() + std::min(index, other_index));
    const Vector3 &near = line.nodes.front().position, &far = line.nodes.back().position;
    const Vector3 meeting = line.end == LineEnd::junction ? Vector3((near + far) / 2) : far;
    move_arms(network, near, meeting, line.end, stack.cell_size);
    if (line.end == LineEnd::junction) move_arms(network, far, meeting, line.end, stack.cell_size);
    join_through_junctions(network, stack.cell_size);
    removed.push_back({meeting, line.indices});
  }
  return removed;
}

}  // namespace epidis
