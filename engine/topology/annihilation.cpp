#include "engine/topology/annihilation.h"

#include <algorithm>
#include <optional>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// Lines of one Burgers vector as nodes that each know the next, so that two links can be swapped.
class Links {
 public:
  explicit Links(double cell_size) : cell_size_(cell_size) {}

  /// Returns the index of the line's first node.
  std::size_t add(const Line& line) {
    const std::size_t first = links_.size();
    for (std::size_t i = 0; i < line.segment_count(); ++i) links_.push_back({line.nodes[i], first + i + 1, {}, {}});
    if (line.joined()) {
      links_.back().next = first;
    } else {
      links_[first].start = line.start;
      links_.push_back({line.nodes.back(), 0, {}, line.end});
    }
    return first;
  }

  /// Swaps the successors of two nodes, and returns whether that made the lines shorter.
  bool cross(std::size_t first, std::size_t second) {
    constexpr double rounding = 1e-6;
    const double before = chord(first).norm() + chord(second).norm();
    std::swap(links_[first].next, links_[second].next);
    return chord(first).norm() + chord(second).norm() < before - rounding;
  }

  [[nodiscard]] Network lines_like(const Line& model) {
    Network lines;
    // What is left after the open lines is joined ones.
    for (const bool open : {true, false}) {
      for (std::size_t i = 0; i < links_.size(); ++i) {
        if (!links_[i].traced && links_[i].start.has_value() == open) lines.push_back(trace(i, model));
      }
    }
    std::erase_if(lines, [](const Line& line) { return line.nodes.size() < 2; });
    return lines;
  }

 private:
  struct Link {
    Node node;
    std::size_t next;
    std::optional<LineEnd> start;
    std::optional<LineEnd> end;
    bool traced = false;
  };

  /// Segments are much shorter than half a cell.
  [[nodiscard]] Vector3 chord(std::size_t link) const {
    return nearest_image(links_[links_[link].next].node.position - links_[link].node.position, cell_size_);
  }

  Line trace(std::size_t first, const Line& model) {
    Line line{model.indices, model.burgers, {links_[first].node}, links_[first].start.value_or(LineEnd::joined)};
    std::size_t link = first;
    for (; !links_[link].traced && !links_[link].end; link = links_[link].next) {
      links_[link].traced = true;
      Node node = links_[links_[link].next].node;
      node.position.head<2>() = (line.nodes.back().position + chord(link)).head<2>();
      if (!chord(link).isZero(1e-9)) line.nodes.push_back(node);
    }
    links_[link].traced = true;
    line.end = links_[link].end.value_or(LineEnd::joined);
    return line;
  }

  double cell_size_;
  std::vector<Link> links_;
};

}  // namespace

std::optional<Network> annihilated(const Network& network, const Contact& contact, double cell_size) {
  const Line& line = network[contact.first.line];
  const Line& partner = network[contact.second.line];
  Links links(cell_size);
  links.add(line);
  std::size_t other_link = contact.second.segment;
  if (&partner != &line) {
    other_link = partner.indices.uvw == line.indices.uvw
                     ? links.add(partner) + other_link
                     : links.add(reversed(partner)) + partner.segment_count() - 1 - other_link;
  }
  if (!links.cross(contact.first.segment, other_link)) return std::nullopt;
  return links.lines_like(line);
}

}  // namespace epidis
