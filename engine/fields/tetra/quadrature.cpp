#include "engine/fields/tetra/quadrature.h"

#include "engine/core/interruption.h"

namespace epidis::tetra {
namespace {

/// Beside a line, quadrature goes this much finer than the element.
constexpr double side_depth = 8;
constexpr double volume_depth = 4;
/// A piece is halved if its middle is closer to a line than this many times its longest edge.
constexpr double side_reach = 0.8;
constexpr double volume_reach = 0.5;
/// It bounds the memory.
constexpr std::size_t batch_size = 100'000;

/// Dunavant's rule for quartics on a triangle has three points for each of these.
struct Orbit {
  double offset;
  double weight;
};
constexpr std::array<Orbit, 2> triangle_rule{
    {{0.445948490915965, 0.223381589678011}, {0.091576213509771, 0.109951743655322}}};

/// Those that come near the crystal, short enough for the nearest image of each to be the only one that counts.
std::vector<Segment> short_segments(const Mesh& mesh, const LineField& lines) {
  Box bounds;
  for (const Element& element : mesh.elements) bounds.extend(mesh.points[element.corners[0]]);
  std::vector<Segment> segments;
  for (const Polyline& line : lines.lines()) {
    for (std::size_t i = 1; i < line.points.size(); ++i) {
      const Vector3 chord = line.points[i] - line.points[i - 1];
      const int count = static_cast<int>(8 * chord.norm() / mesh.cell_size) + 1;
      for (int k = 0; k < count; ++k) {
        const Vector3 start = line.points[i - 1] + chord * k / count;
        if (std::abs(start.z() - bounds.center().z()) > bounds.sizes().z() / 2 + mesh.cell_size) continue;
        const Vector3 folded = start - cell_origin(start, mesh.cell_size);
        segments.push_back({folded, folded + chord / count, line.burgers});
      }
    }
  }
  return segments;
}

std::vector<Box> boxes_of(std::span<const Segment> segments) {
  std::vector<Box> boxes;
  for (const Segment& segment : segments) boxes.push_back(Box(segment.start).extend(segment.end));
  return boxes;
}

template <int Corners>
std::array<int, 2> longest_edge(const Eigen::Matrix<double, 3, Corners>& corners) {
  const auto length = [&](const std::array<int, 2>& edge) {
    return edge[1] < Corners ? (corners.col(edge[0]) - corners.col(edge[1])).squaredNorm() : 0;
  };
  return std::ranges::max(edge_corners, {}, length);
}

std::vector<bool> nodes_on_sides(const Mesh& mesh) {
  std::vector<bool> found(mesh.node_count);
  for (const Side& side : mesh.sides) {
    for (int k = 1; k < 4 && !side.on_floor; ++k)
      found[mesh.elements[side.element].nodes[(side.opposite + k) % 4]] = true;
  }
  return found;
}

}  // namespace

struct LineQuadrature::Batch {
  std::vector<FieldPoint> points;
  std::vector<Sample> samples;
  // The rest describes the side or element that is being added.
  int owner = 0;
  ByCorner corners;
  double smallest = 0;
  Barycentric inner = Barycentric::Zero();  ///< 1 for each corner that is on no surface or interface.

  void start(int index, const Tetrahedron& element, double depth) {
    owner = index;
    corners = element.corners;
    smallest = element.longest_edge() / depth;
  }

  void add(const Barycentric& at, double share, double cutoff) {
    points.push_back({corners * at, cutoff});
    samples.push_back({owner, at, share});
  }
};

LineQuadrature::LineQuadrature(const Mesh& mesh, const LineField& lines)
    : mesh_(mesh),
      lines_(lines),
      segments_(short_segments(mesh, lines)),
      search_(boxes_of(segments_), mesh.cell_size) {}

bool LineQuadrature::is_near_a_line(const Vector3& point, double distance) const {
  const auto to_segment = [&](int index, const Vector3& image) {
    return distance_to_segment(image, segments_[index].start, segments_[index].end);
  };
  return search_.cheapest(point, distance, to_segment).index >= 0;
}

template <int Corners>
void LineQuadrature::add_points(const Eigen::Matrix<double, 4, Corners>& piece, double share, Batch& batch) const {
  const Eigen::Matrix<double, 3, Corners> corners = batch.corners * piece;
  const auto [a, b] = longest_edge(corners);
  const double size = (corners.col(a) - corners.col(b)).norm();
  if (size > batch.smallest && (batch.inner.transpose() * piece).minCoeff() == 0 &&
      is_near_a_line(corners.rowwise().mean(), size * (Corners == 3 ? side_reach : volume_reach))) {
    for (const int moved : {a, b}) {
      Eigen::Matrix<double, 4, Corners> half = piece;
      half.col(moved) = (piece.col(a) + piece.col(b)) / 2;
      add_points(half, share / 2, batch);
    }
  } else if constexpr (Corners == 3) {
    for (const auto& [offset, weight] : triangle_rule) {
      for (int k = 0; k < 3; ++k) {
        batch.add(piece * (Vector3::Constant(offset) + (1 - 3 * offset) * Vector3::Unit(k)), share * weight, size / 5);
      }
    }
  } else {
    for (int k = 0; k < 4; ++k) batch.add(piece * gauss_point(k), share / 4, size / 5);
  }
}

void LineQuadrature::evaluate(Batch& batch, const Visitor& visit) const {
  const std::vector<Strain> strains = lines_.strain(batch.points);
  for (std::size_t i = 0; i < strains.size(); ++i) {
    batch.samples[i].strain = strains[i];
    visit(batch.samples[i]);
  }
  batch.points.clear();
  batch.samples.clear();
}

void LineQuadrature::over_sides(std::span<const int> sides, const Visitor& visit) const {
  Batch batch;
  for (const int index : sides) {
    check_interruption();
    const Side& side = mesh_.sides[index];
    Eigen::Matrix<double, 4, 3> whole;
    for (int k = 0; k < 3; ++k) whole.col(k) = Barycentric::Unit((side.opposite + 1 + k) % 4);
    batch.start(index, mesh_.geometry(mesh_.elements[side.element]), side_depth);
    add_points(whole, 1, batch);
    if (batch.points.size() > batch_size) evaluate(batch, visit);
  }
  evaluate(batch, visit);
}

void LineQuadrature::over_elements(std::span<const int> elements, const Visitor& visit) const {
  const std::vector<bool> on_side = nodes_on_sides(mesh_);
  Batch batch;
  for (const int index : elements) {
    check_interruption();
    const Element& element = mesh_.elements[index];
    batch.start(index, mesh_.geometry(element), volume_depth);
    for (int k = 0; k < 4; ++k) batch.inner[k] = on_side[element.nodes[k]] ? 0 : 1;
    add_points<4>(Eigen::Matrix4d::Identity(), 1, batch);
    if (batch.points.size() > batch_size) evaluate(batch, visit);
  }
  evaluate(batch, visit);
}

}  // namespace epidis::tetra
