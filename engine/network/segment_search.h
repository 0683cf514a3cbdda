#pragma once

#include <span>
#include <vector>

#include "engine/network/columns.h"
#include "engine/network/neighbours.h"

namespace epidis {

/// Finds the segments near a run.
class SegmentSearch {
 public:
  /// `network` must outlive it.
  SegmentSearch(const Network& network, double cell_size);

  [[nodiscard]] std::span<const Run> runs() const { return columns_.runs(); }

  /// For each active segment of the run, the distance to its nearest contact, up to half a cell. The arms of a junction
  /// count as one line.
  [[nodiscard]] std::vector<double> nearest_to(const Run& run) const;

  /// The contacts of the run's active segments, but for those that an earlier active segment has.
  [[nodiscard]] std::vector<Contact> contacts_of(const Run& run, double reach) const;

 private:
  struct Measures {
    std::vector<double> arcs;
    bool onward = false;  ///< Whether the line never turns back.
  };

  [[nodiscard]] std::vector<Candidate> candidates(const Run& run, double reach) const;
  /// Calls `found` with each contact of one segment that is nearer than `reach`, which `found` may lower.
  template <class Found>
  void around(std::size_t line, std::size_t segment, std::span<const Candidate> candidates, const double& reach,
              const Found& found) const;
  [[nodiscard]] bool is_continuation(const Contact& contact) const;
  [[nodiscard]] bool is_round_junction(const Contact& contact) const;

  const Network& network_;
  double cell_size_;
  Columns columns_;
  std::vector<Measures> measures_;  ///< Of the active lines.
};

}  // namespace epidis
