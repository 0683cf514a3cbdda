#include "engine/network/neighbours.h"

#include <algorithm>
#include <cmath>
#include <tuple>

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

/// A run, and a distance that no image of it comes nearer than.
struct Candidate {
  double gap;
  std::size_t run;

  auto operator<=>(const Candidate&) const = default;
};

/// Cell lists: the runs that reach into each square column of the periodic cell.
class Columns {
 public:
  /// There is about one column for each line.
  Columns(std::span<const Run> runs, std::size_t line_count, double cell_size)
      : runs_(runs),
        cell_size_(cell_size),
        count_(std::max(std::lround(std::sqrt(line_count)), 1L)),
        members_(count_ * count_) {
    for (std::size_t i = 0; i < runs.size(); ++i) {
      for_each_column(runs[i].bounds, 0, [&](long column) { members_[column].push_back(i); });
    }
  }

  [[nodiscard]] double width() const { return cell_size_ / static_cast<double>(count_); }

  /// The runs that may come within `reach` of `box`, nearest first.
  [[nodiscard]] std::vector<Candidate> within(const Box& box, double reach) const {
    std::vector<Candidate> found;
    for_each_column(box, reach, [&](long column) {
      for (const std::size_t i : members_[column]) {
        const double gap = gap_between(box, runs_[i].bounds);
        if (gap < reach) found.push_back({gap, i});
      }
    });
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

 private:
  [[nodiscard]] double gap_between(const Box& first, const Box& second) const {
    constexpr double rounding = 1e-9;
    const Vector3 apart = nearest_image(first.center() - second.center(), cell_size_).cwiseAbs();
    return (apart - (first.sizes() + second.sizes()) / 2).cwiseMax(0.0).norm() - rounding;
  }

  template <class Visitor>
  void for_each_column(const Box& box, double margin, const Visitor& visit) const {
    const auto index = [&](double along) { return static_cast<long>(std::floor(along / width())); };
    const auto wrapped = [&](long i) { return (i % count_ + count_) % count_; };
    const long first_x = index(box.min().x() - margin), first_y = index(box.min().y() - margin);
    const long last_x = std::min(index(box.max().x() + margin), first_x + count_ - 1);
    const long last_y = std::min(index(box.max().y() + margin), first_y + count_ - 1);
    for (long y = first_y; y <= last_y; ++y) {
      for (long x = first_x; x <= last_x; ++x) visit(wrapped(y) * count_ + wrapped(x));
    }
  }

  std::span<const Run> runs_;
  double cell_size_;
  long count_;
  std::vector<std::vector<std::size_t>> members_;
};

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

class Search {
 public:
  Search(const Network& network, double cell_size)
      : network_(network),
        cell_size_(cell_size),
        runs_(runs_of(network, cell_size)),
        columns_(runs_, network.size(), cell_size) {
    for (const Line& line : network) {
      arcs_.push_back(line.arc_lengths());
      onward_.push_back(never_turns_back(line));
    }
  }

  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }

  /// For each segment of a run, the distance to its nearest contact, up to half a cell.
  [[nodiscard]] std::vector<double> nearest_to(const Run& run) const {
    std::vector<double> distances(run.end - run.first, cell_size_ / 2);
    for (double searched = 0; searched < std::ranges::max(distances);) {
      const double from = searched;
      searched = std::max(2 * searched, columns_.width());
      std::vector<Candidate> candidates = columns_.within(run.bounds, searched);
      if (from > 0) std::erase_if(candidates, [&](const Candidate& candidate) { return candidate.gap < from; });
      for (std::size_t segment = run.first; segment < run.end; ++segment) {
        double& nearest = distances[segment - run.first];
        around(run.line, segment, candidates, nearest, [&](const Contact& contact) { nearest = contact.distance; });
      }
    }
    return distances;
  }

  /// The contacts of a run with later segments.
  [[nodiscard]] std::vector<Contact> contacts_of(const Run& run, double reach) const {
    const std::vector<Candidate> candidates = columns_.within(run.bounds, reach);
    std::vector<Contact> contacts;
    for (std::size_t segment = run.first; segment < run.end; ++segment) {
      around(run.line, segment, candidates, reach, [&](const Contact& contact) {
        if (std::pair(run.line, segment) < std::pair(contact.second.line, contact.second.segment)) {
          contacts.push_back(contact);
        }
      });
    }
    return contacts;
  }

 private:
  /// Calls `found` with each contact of one segment that is nearer than `reach`, which `found` may lower.
  template <class Found>
  void around(std::size_t line, std::size_t segment, std::span<const Candidate> candidates, const double& reach,
              const Found& found) const {
    const Vector3 chord = network_[line].chord(segment);
    const Vector3 own_middle = network_[line].nodes[segment].position + chord / 2;
    const double half_length = chord.norm() / 2;
    for (const Candidate& candidate : candidates) {
      if (candidate.gap >= reach) return;
      const Run& run = runs_[candidate.run];
      const double range = reach + half_length;
      const Vector3 middle = run.bounds.center() + nearest_image(own_middle - run.bounds.center(), cell_size_);
      if (run.line == line && onward_[line] && (middle - own_middle).norm() < cell_size_ / 2) continue;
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

  [[nodiscard]] bool is_continuation(const Contact& contact) const {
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
  Columns columns_;
  std::vector<std::vector<double>> arcs_;
  std::vector<bool> onward_;  ///< Whether a line never turns back.
};

/// With fewer runs than this, a second thread costs more than it saves.
constexpr std::size_t least_shared = 32;

}  // namespace

Clearances clearances_of(const Network& network, double cell_size) {
  const Search search(network, cell_size);
  const std::vector<Run>& runs = search.runs();
  std::vector<std::vector<double>> distances(runs.size());
#pragma omp parallel for schedule(dynamic, 4) if (runs.size() > least_shared)
  for (std::size_t i = 0; i < runs.size(); ++i) distances[i] = search.nearest_to(runs[i]);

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
    if (network[line].joined()) nodes.front() = nodes.back() = std::min(nodes.front(), nodes.back());
  }
  return result;
}

std::vector<Contact> contacts_within(const Network& network, double reach, double cell_size) {
  const Search search(network, cell_size);
  const std::vector<Run>& runs = search.runs();
  std::vector<std::vector<Contact>> by_run(runs.size());
#pragma omp parallel for schedule(dynamic, 4) if (runs.size() > least_shared)
  for (std::size_t i = 0; i < runs.size(); ++i) by_run[i] = search.contacts_of(runs[i], reach);

  std::vector<Contact> contacts;
  for (const std::vector<Contact>& some : by_run) contacts.insert(contacts.end(), some.begin(), some.end());
  std::ranges::sort(contacts, {}, [](const Contact& contact) {
    return std::tuple(contact.distance, contact.first.line, contact.first.segment, contact.second.line,
                      contact.second.segment);
  });
  return contacts;
}

}  // namespace epidis
