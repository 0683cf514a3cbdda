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

std::vector<Run> runs_of(const Network& network, double cell_size) {
  constexpr std::size_t run_length = 8;
  std::vector<Run> runs;
  for (std::size_t index = 0; index < network.size(); ++index) {
    const Line& line = network[index];
    for (std::size_t first = 0; first < line.segment_count(); first = runs.back().end) {
      Run run{index, first, first, Box(line.nodes[first].position)};
      // A run must be narrow enough for one of its periodic images to be the nearest.
      while (run.end < std::min(first + run_length, line.segment_count()) &&
             run.bounds.sizes().head<2>().maxCoeff() < cell_size / 4) {
        run.bounds.extend(line.nodes[++run.end].position);
      }
      runs.push_back(run);
    }
  }
  return runs;
}

/// The fractions along two chords at which they are nearest. `offset` leads from the start of the second to that of
/// the first.
std::pair<double, double> nearest_fractions(const Vector3& offset, const Vector3& first, const Vector3& second) {
  const double first_square = first.squaredNorm(), second_square = second.squaredNorm(), overlap = first.dot(second);
  const double first_offset = first.dot(offset), second_offset = second.dot(offset);
  const double determinant = first_square * second_square - overlap * overlap;
  const bool parallel = determinant <= 1e-12 * first_square * second_square;
  const double guess =
      parallel ? 0.5 : std::clamp((overlap * second_offset - second_square * first_offset) / determinant, 0.0, 1.0);
  const double along_second = std::clamp((overlap * guess + second_offset) / second_square, 0.0, 1.0);
  return {std::clamp((overlap * along_second - first_offset) / first_square, 0.0, 1.0), along_second};
}

class Search {
 public:
  Search(const Network& network, double cell_size)
      : network_(network), cell_size_(cell_size), runs_(runs_of(network, cell_size)) {
    for (const Line& line : network) arcs_.push_back(line.arc_lengths());
  }

  /// Calls `found` with each contact of one segment that is nearer than `reach`, which `found` may lower.
  template <class Found>
  void around(std::size_t line, std::size_t segment, const double& reach, const Found& found) const {
    const Vector3 chord = network_[line].chord(segment);
    const Vector3 own_middle = network_[line].nodes[segment].position + chord / 2;
    const double half_length = chord.norm() / 2;
    for (const Run& run : runs_) {
      const double range = reach + half_length;
      if (own_middle.z() + range < run.bounds.min().z() || own_middle.z() - range > run.bounds.max().z()) continue;
      const Vector3 middle = run.bounds.center() + nearest_image(own_middle - run.bounds.center(), cell_size_);
      if (run.bounds.squaredExteriorDistance(middle) >= range * range) continue;
      const Line& other = network_[run.line];
      for (std::size_t i = run.first; i < run.end; ++i) {
        const Vector3 offset = middle - chord / 2 - other.nodes[i].position, other_chord = other.chord(i);
        const auto [own, theirs] = nearest_fractions(offset, chord, other_chord);
        const Contact contact{
            {line, segment, own}, {run.line, i, theirs}, (offset + own * chord - theirs * other_chord).norm()};
        if (contact.distance < reach && !is_continuation(contact)) found(contact);
      }
    }
  }

 private:
  /// A line is its own neighbour only where the way along it is much longer than the way across.
  [[nodiscard]] bool is_continuation(const Contact& contact) const {
    constexpr double detour = 3;
    if (contact.first.line != contact.second.line) return false;
    const Line& line = network_[contact.first.line];
    const std::vector<double>& arcs = arcs_[contact.first.line];
    const auto [low, high] = std::minmax(contact.first.segment, contact.second.segment);
    const double direct = arcs[high] - arcs[low + 1], around = arcs.back() - arcs[high + 1] + arcs[low];
    return (line.joined() ? std::min(direct, around) : direct) <= detour * contact.distance + 1e-9;
  }

  const Network& network_;
  double cell_size_;
  std::vector<Run> runs_;
  std::vector<std::vector<double>> arcs_;
};

}  // namespace

Clearances clearances_of(const Network& network, double cell_size) {
  const Search search(network, cell_size);
  Clearances result(network.size());
#pragma omp parallel for schedule(dynamic) if (network.size() > 1)
  for (std::size_t line = 0; line < network.size(); ++line) {
    std::vector<double>& nodes = result[line];
    nodes.assign(network[line].nodes.size(), cell_size / 2);
    for (std::size_t segment = 0; segment < network[line].segment_count(); ++segment) {
      double& nearest = nodes[segment + 1];
      search.around(line, segment, nearest, [&](const Contact& contact) { nearest = contact.distance; });
      nodes[segment] = std::min(nodes[segment], nearest);
    }
    if (network[line].joined()) nodes.front() = nodes.back() = std::min(nodes.front(), nodes.back());
  }
  return result;
}

std::vector<Contact> contacts_within(const Network& network, double reach, double cell_size) {
  const Search search(network, cell_size);
  std::vector<Contact> contacts;
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t segment = 0; segment < network[line].segment_count(); ++segment) {
      search.around(line, segment, reach, [&](const Contact& contact) {
        if (std::pair(line, segment) < std::pair(contact.second.line, contact.second.segment)) {
          contacts.push_back(contact);
        }
      });
    }
  }
  std::ranges::stable_sort(contacts, {}, &Contact::distance);
  return contacts;
}

}  // namespace epidis
