#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// A line whose points are addressed by their distance along it from its first node.
class MeasuredLine {
 public:
  explicit MeasuredLine(Line line) : line_(std::move(line)), arcs_(line_.arc_lengths()) {}

  [[nodiscard]] const Line& line() const { return line_; }
  [[nodiscard]] double length() const { return arcs_.back(); }
  [[nodiscard]] double arc_at(std::size_t segment, double fraction) const {
    return arcs_[segment] + fraction * (arcs_[segment + 1] - arcs_[segment]);
  }

  /// Beyond an end, that end.
  [[nodiscard]] Node node_at(double arc) const;
  /// Of the chord between the points that lie `reach` before and after `arc`.
  [[nodiscard]] Vector3 direction_at(double arc, double reach) const {
    return (node_at(arc + reach).position - node_at(arc - reach).position).normalized();
  }

  /// The part between two points, without the nodes that would lie within `clearance` of a cut.
  /// It keeps the line's kinds of end, for the caller to set.
  [[nodiscard]] Line piece(double from, double to, double clearance) const;

 private:
  Line line_;
  std::vector<double> arcs_;
};

/// Makes a joined line start and end at another of its nodes.
void restart_at(Line& line, std::size_t node);

}  // namespace epidis
