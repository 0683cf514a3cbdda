#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/export/paradis.h"

namespace epidis {
namespace {

std::string words(const Vector3& v) { return fmt::format("{:.12g} {:.12g} {:.12g}", v.x(), v.y(), v.z()); }

std::string column(const Vector3& v) { return fmt::format("[\n {:.12g}\n {:.12g}\n {:.12g}\n ]", v.x(), v.y(), v.z()); }

/// A screw has no plane of its own, so it gets any that holds it.
Vector3 glide_normal(const Vector3& burgers, const Vector3& chord) {
  const Vector3 normal = burgers.normalized().cross(chord.normalized());
  return normal.norm() > 1e-6 ? normal.normalized() : burgers.unitOrthogonal();
}

class Graph {
 public:
  explicit Graph(double cell_size) : cell_size_(cell_size) {}

  void add(const LineResult& line) {
    std::size_t from = end_node(line.points.front());
    for (std::size_t i = 1; i < line.points.size(); ++i) {
      const Vector3 chord = line.points[i] - line.points[i - 1], normal = glide_normal(line.burgers, chord);
      // A reader joins a node to the nearest image of the next, so a segment must be well under half the box.
      const int parts = 1 + static_cast<int>(3 * chord.head<2>().norm() / cell_size_);
      for (int part = 1; part <= parts; ++part) {
        const Vector3 point = line.points[i - 1] + chord * part / parts;
        const std::size_t to = part == parts && i + 1 == line.points.size() ? end_node(point) : new_node(point);
        nodes_[from].arms.push_back({to, line.burgers, normal});
        nodes_[to].arms.push_back({from, Vector3::Zero() - line.burgers, normal});
        from = to;
      }
    }
  }

  [[nodiscard]] std::string file() const {
    double reach = cell_size_ / 2;
    // Keeps the lines clear of their images along z.
    for (const Node& node : nodes_) reach = std::max(reach, 3 * std::abs(node.position.z()));
    const Vector3 low(0, 0, -reach), high(cell_size_, cell_size_, reach);
    std::string text = fmt::format(
        "dataFileVersion = 4\nnumFileSegments = 1\nminCoordinates = {}\nmaxCoordinates = {}\nnodeCount = {}\n"
        "dataDecompType = 2\ndataDecompGeometry = {}\n\ndomainDecomposition =\n 0 {} {}\n\nnodalData =\n",
        column(low), column(high), nodes_.size(), column(Vector3::Ones()), words(low), words(high));
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const auto& [position, arms] = nodes_[i];
      text += fmt::format(" 0,{} {} {} {}\n", i, words(position), arms.size(), arms.size() == 1 ? 7 : 0);
      for (const auto& [to, burgers, normal] : arms) {
        text += fmt::format("   0,{} {}\n       {}\n", to, words(burgers), words(normal));
      }
    }
    return text;
  }

 private:
  struct Arm {
    std::size_t to = 0;
    Vector3 burgers;
    Vector3 normal;
  };
  struct Node {
    Vector3 position;
    std::vector<Arm> arms;
  };

  std::size_t new_node(const Vector3& point) {
    nodes_.push_back({point - cell_origin(point, cell_size_), {}});
    return nodes_.size() - 1;
  }

  std::size_t end_node(const Vector3& point) {
    const auto found = std::ranges::find_if(
        ends_, [&](std::size_t end) { return nearest_image(nodes_[end].position - point, cell_size_).norm() < 1e-4; });
    return found != ends_.end() ? *found : ends_.emplace_back(new_node(point));
  }

  double cell_size_;
  std::vector<Node> nodes_;
  std::vector<std::size_t> ends_;
};

}  // namespace

std::string write_paradis(std::span<const LineResult> lines, double cell_size) {
  Graph graph(cell_size);
  for (const LineResult& line : lines) graph.add(line);
  return graph.file();
}

}  // namespace epidis
