#pragma once

#include <span>
#include <vector>

#include "engine/network/columns.h"
#include "engine/network/neighbours.h"

namespace epidis {

/// Finds the segments near a run. `parties`, where it is not empty, has a number for each line, and then only lines
/// with another number than the run's count.
class SegmentSearch {
 public:
  /// `network` must outlive it.
  SegmentSearch(const Network& network, double cell_size);

  [[nodiscard]] std::span<const Run> runs() const { return columns_.runs(); }

  /// For each segment of the run, the distance to its nearest contact, up to half a cell.
  [[nodiscard]] std::vector<double> nearest_to(const Run& run, std::span<const std::size_t> parties = {}) const;

  /// The contacts of the run with later segments.
  [[nodiscard]] std::vector<Contact> contacts_of(const Run& run, double reach) const;

  [[nodiscard]] std::vector<std::size_t> lines_near(const Run& run, double reach,
                                                    std::span<const std::size_t> parties) const;

 private:
  struct Measures {
    std::vector<double> arcs;
    bool onward = false;  ///< Whether the line never turns back.
  };

  [[nodiscard]] std::vector<Candidate> candidates(const Run& run, double reach,
                                                  std::span<const std::size_t> parties) const;
  /// Calls `found` with each contact of one segment that is nearer than `reach`, which `found` may lower.
  template <class Found>
  void around(std::size_t line, std::size_t segment, std::span<const Candidate> candidates, const double& reach,
              const Found& found) const;
  [[nodiscard]] bool is_continuation(const Contact& contact) const;

  const Network& network_;
  double cell_size_;
  Columns columns_;
  std::vector<Measures> measures_;
};

}  // namespace epidis
