#pragma once

#include <span>
#include <vector>

#include "engine/core/geometry.h"
#include "engine/network/line.h"

namespace epidis {

/// A few segments in a row, which one test can pass over.
struct Run {
  std::size_t line;
  std::size_t first;
  std::size_t end;
  Box bounds;
  bool active;  ///< Whether any of its nodes is.
};

/// A run, and a distance that no image of it comes nearer than.
struct Candidate {
  double gap;
  std::size_t run;

  auto operator<=>(const Candidate&) const = default;
};

/// Cell lists: the runs that reach into each square column of the periodic cell. There is about one for each line.
class Columns {
 public:
  Columns(const Network& network, double cell_size);

  /// In the order of their lines.
  [[nodiscard]] std::span<const Run> runs() const { return runs_; }
  [[nodiscard]] double width() const { return cell_size_ / static_cast<double>(count_); }

  /// The runs that may come within `reach` of `box`, nearest first.
  [[nodiscard]] std::vector<Candidate> within(const Box& box, double reach) const;

 private:
  template <class Visitor>
  void for_each_column(const Box& box, double margin, const Visitor& visit) const;

  std::vector<Run> runs_;
  double cell_size_;
  long count_;
  std::vector<std::vector<std::size_t>> members_;
};

}  // namespace epidis
