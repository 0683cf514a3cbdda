#include "engine/network/segment_search.h"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.h"
#include "engine/network/junctions.h"

namespace epidis {
namespace {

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

/// A line is its own neighbour only where the way along it is longer than this many times the way across.
constexpr double detour = 3;

/// Whether every segment makes such headway from the first node to the last that no two are neighbours.
bool never_turns_back(const Line& line) {
  const Vector3 heading = (line.nodes.back().position - line.nodes.front().position).normalized();
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    if (detour * line.chord(i).dot(heading) <= line.chord(i).norm()) return false;
  }
  return true;
}

}  // namespace

SegmentSearch::SegmentSearch(const Network& network, double cell_size)
    : network_(network), cell_size_(cell_size), columns_(network, cell_size), measures_(network.size()) {
  for_each_index(network.size(), 64, [&](std::size_t i) {
    if (network[i].active) measures_[i] = {network[i].arc_lengths(), never_turns_back(network[i])};
  });
}

std::vector<Candidate> SegmentSearch::candidates(const Run& run, double reach) const {
  std::vector<Candidate> found = columns_.within(run.bounds, reach);
  std::erase_if(found, [&](const Candidate& candidate) {
    const Run& other = runs()[candidate.run];
    return other.line == run.line && measures_[run.line].onward &&
           run.bounds.merged(other.bounds).sizes().head<2>().maxCoeff() < cell_size_ / 2;
  });
  return found;
}

template <class Found>
void SegmentSearch::around(std::size_t line, std::size_t segment, std::span<const Candidate> candidates,
                           const double& reach, const Found& found) const {
  if (!network_[line].is_active(segment)) return;
  const Vector3 chord = network_[line].chord(segment);
  const Vector3 own_middle = network_[line].nodes[segment].position + chord / 2;
  const double half_length = chord.norm() / 2;
  for (const Candidate& candidate : candidates) {
    if (candidate.gap >= reach) return;
    const Run& run = runs()[candidate.run];
    const double range = reach + half_length;
    const Vector3 middle = run.bounds.center() + nearest_image(own_middle - run.bounds.center(), cell_size_);
    if (run.line == line && measures_[line].onward && (middle - own_middle).norm() < cell_size_ / 2) continue;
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

bool SegmentSearch::is_continuation(const Contact& contact) const {
  if (contact.first.line != contact.second.line) return false;
  const Line& line = network_[contact.first.line];
  const std::vector<double>& arcs = measures_[contact.first.line].arcs;
  const auto [low, high] = std::minmax(contact.first.segment, contact.second.segment);
  const double direct = arcs[high] - arcs[low + 1], around = arcs.back() - arcs[high + 1] + arcs[low];
  return (line.joined() ? std::min(direct, around) : direct) <= detour * contact.distance + 1e-9;
}

bool SegmentSearch::is_round_junction(const Contact& contact) const {
  const Line &first = network_[contact.first.line], &second = network_[contact.second.line];
  const auto way_to = [&](const Place& place, bool start) {
    const std::vector<double>& arcs = measures_[place.line].arcs;
    return start ? arcs[place.segment] : arcs.back() - arcs[place.segment + 1];
  };
  const auto is_junction = [](const Line& line, bool start) {
    return (start ? line.start : line.end) == LineEnd::junction;
  };
  for (const bool one : {true, false}) {
    for (const bool other : {true, false}) {
      if (second.active && is_junction(first, one) && is_junction(second, other) &&
          way_to(contact.first, one) + way_to(contact.second, other) <= detour * contact.distance + 1e-9 &&
          same_place(Arm{contact.first.line, one}.position(network_),
                     Arm{contact.second.line, other}.position(network_), cell_size_))
        return true;
    }
  }
  return false;
}

std::vector<double> SegmentSearch::nearest_to(const Run& run) const {
  std::vector<double> distances;
  for (std::size_t i = run.first; i < run.end; ++i)
    distances.push_back(network_[run.line].is_active(i) ? cell_size_ / 2 : 0);
  for (double searched = 0; searched < std::ranges::max(distances);) {
    const double from = searched;
    searched = std::max(2 * searched, columns_.width());
    std::vector<Candidate> near = candidates(run, searched);
    if (from > 0) std::erase_if(near, [&](const Candidate& candidate) { return candidate.gap < from; });
    for (std::size_t segment = run.first; segment < run.end; ++segment) {
      double& nearest = distances[segment - run.first];
      around(run.line, segment, near, nearest, [&](const Contact& contact) {
        if (!is_round_junction(contact)) nearest = contact.distance;
      });
    }
  }
  return distances;
}

std::vector<Contact> SegmentSearch::contacts_of(const Run& run, double reach) const {
  const std::vector<Candidate> near = candidates(run, reach);
  std::vector<Contact> contacts;
  for (std::size_t segment = run.first; segment < run.end; ++segment) {
    around(run.line, segment, near, reach, [&](const Contact& contact) {
      if (!network_[contact.second.line].is_active(contact.second.segment) ||
          std::pair(run.line, segment) < std::pair(contact.second.line, contact.second.segment)) {
        contacts.push_back(contact);
      }
    });
  }
  return contacts;
}

}  // namespace epidis
