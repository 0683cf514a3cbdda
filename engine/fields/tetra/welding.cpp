#include "engine/fields/tetra/welding.h"

#include <map>
#include <set>

#include "engine/core/geometry.h"

namespace epidis::tetra {
namespace {

/// Gives each position a corner, and those that lie close together the same.
class CornerFinder {
 public:
  CornerFinder(double cell_size, double tolerance) : cell_size_(cell_size), tolerance_(tolerance) {}

  [[nodiscard]] Corner at(Vector3 position) {
    int image = 0;
    for (int axis = 0; axis < 2; ++axis) {
      const bool far = position[axis] >= cell_size_ - tolerance_;
      if (far) image |= 1 << axis;
      if (far || position[axis] <= tolerance_) position[axis] = 0;
    }
    return 4 * index_of(position) + image;
  }

  std::vector<Vector3> points;

 private:
  int index_of(const Vector3& position) {
    // A unit vector that no facet is likely to be normal to.
    const double key = position.dot(Vector3(0.48, 0.6, 0.64));
    const auto last = by_key_.upper_bound(key + tolerance_);
    for (auto known = by_key_.lower_bound(key - tolerance_); known != last; ++known) {
      if ((points[known->second] - position).norm() <= tolerance_) return known->second;
    }
    points.push_back(position);
    return by_key_.emplace(key, static_cast<int>(points.size()) - 1)->second;
  }

  double cell_size_;
  double tolerance_;
  std::multimap<double, int> by_key_;
};

void join_corners(Outline& outline) {
  CornerFinder finder(outline.cell_size, outline.tolerance);
  for (Sheet& sheet : outline.sheets) {
    for (Link& link : sheet.rim) link = {finder.at(outline.position(link[0])), finder.at(outline.position(link[1]))};
  }
  outline.points = std::move(finder.points);
}

/// The corners on a link, from end to end.
std::vector<Corner> corners_along(const Outline& outline, std::span<const Corner> corners, const Link& link) {
  const Vector3 start = outline.position(link[0]), chord = outline.position(link[1]) - start;
  std::vector<std::pair<double, Corner>> found;
  for (const Corner corner : corners) {
    const Vector3 offset = outline.position(corner) - start;
    const double along = offset.dot(chord) / chord.squaredNorm();
    if (along <= 0 || along >= 1 || corner == link[1]) continue;
    if ((offset - along * chord).norm() <= outline.tolerance) found.emplace_back(along, corner);
  }
  std::ranges::sort(found);
  std::vector<Corner> path{link[0]};
  for (const auto& [along, corner] : found) path.push_back(corner);
  path.push_back(link[1]);
  return path;
}

void cancel_opposite_links(Sheet& sheet) {
  std::map<Link, int> net;
  for (const auto& [start, end] : sheet.rim) {
    if (start != end) net[{std::min(start, end), std::max(start, end)}] += start < end ? 1 : -1;
  }
  sheet.rim.clear();
  for (const auto& [link, count] : net) {
    if (count != 0) sheet.rim.push_back(count > 0 ? link : Link{link[1], link[0]});
  }
}

void split_links_at_corners(const Outline& outline, std::span<const Corner> corners, Sheet& sheet) {
  std::vector<Link> rim;
  for (const auto& [start, end] : sheet.rim) {
    std::vector<Corner> path = corners_along(outline, corners, {std::min(start, end), std::max(start, end)});
    if (start > end) std::ranges::reverse(path);
    for (std::size_t i = 1; i < path.size(); ++i) rim.push_back({path[i - 1], path[i]});
  }
  sheet.rim = std::move(rim);
}

/// By point. It must hold in every image.
std::vector<bool> straight_points(const Outline& outline) {
  std::map<Corner, std::set<Corner>> neighbours;
  for (const Sheet& sheet : outline.sheets) {
    for (const auto& [start, end] : sheet.rim) {
      neighbours[start].insert(end);
      neighbours[end].insert(start);
    }
  }
  std::vector<bool> straight(outline.points.size(), true);
  for (const auto& [corner, around] : neighbours) {
    const double offset = distance_to_segment(outline.position(corner), outline.position(*around.begin()),
                                              outline.position(*around.rbegin()));
    if (around.size() != 2 || offset > outline.tolerance) straight[corner / 4] = false;
  }
  return straight;
}

}  // namespace

void weld(Outline& outline, double tolerance) {
  outline.tolerance = tolerance;
  join_corners(outline);
  const std::vector<Corner> corners = outline.corners();
  for (Sheet& sheet : outline.sheets) {
    cancel_opposite_links(sheet);
    split_links_at_corners(outline, corners, sheet);
    cancel_opposite_links(sheet);
  }
  std::erase_if(outline.sheets, [](const Sheet& sheet) { return sheet.rim.empty(); });
  // This leaves out the points that no link has any more.
  join_corners(outline);
}

void remove_straight_corners(Outline& outline) {
  const std::vector<bool> straight = straight_points(outline);
  for (Sheet& sheet : outline.sheets) {
    std::map<Corner, Corner> next;
    for (const auto& [start, end] : sheet.rim) {
      if (straight[start / 4]) next[start] = end;
    }
    std::erase_if(sheet.rim, [&](const Link& link) { return straight[link[0] / 4]; });
    for (Link& link : sheet.rim) {
      while (const auto step = next.extract(link[1])) link[1] = step.mapped();
    }
  }
}

}  // namespace epidis::tetra
