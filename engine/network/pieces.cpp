#include "engine/network/pieces.h"

#include <algorithm>

namespace epidis {

Node MeasuredLine::node_at(double arc) const {
  if (arc <= 0) return line_.nodes.front();
  if (arc >= length()) return line_.nodes.back();
  const std::size_t segment = std::ranges::upper_bound(arcs_, arc) - arcs_.begin() - 1;
  return interpolate(line_.nodes[segment], line_.nodes[segment + 1],
                     (arc - arcs_[segment]) / (arcs_[segment + 1] - arcs_[segment]));
}

Line MeasuredLine::piece(double from, double to, double clearance) const {
  Line part{line_.indices, line_.burgers, {node_at(from)}, line_.start, line_.end, line_.pinned};
  const double low = from > 0 ? from + clearance : 0, high = to < length() ? to - clearance : length();
  for (std::size_t i = 0; i < arcs_.size(); ++i) {
    if (arcs_[i] > low && arcs_[i] < high) part.nodes.push_back(line_.nodes[i]);
  }
  part.nodes.push_back(node_at(to));
  return part;
}

void restart_at(Line& line, std::size_t node) {
  const Vector3 period = line.nodes.back().position - line.nodes.front().position;
  for (std::size_t i = 1; i <= node; ++i) {
    line.nodes.push_back(Node(line.nodes[i]));
    line.nodes.back().position.head<2>() += period.head<2>();
  }
  line.nodes.erase(line.nodes.begin(), line.nodes.begin() + static_cast<std::ptrdiff_t>(node));
}

}  // namespace epidis
