#include "engine/fields/tetra/patches.h"

#include <map>
#include <numbers>
#include <set>
#include <stdexcept>

#include "engine/fields/tetra/faces.h"

namespace epidis::tetra {
namespace {

double angle_about(const Vector3& normal, const Vector3& from, const Vector3& to) {
  return std::atan2(from.cross(to).dot(normal), from.dot(to) - from.dot(normal) * to.dot(normal));
}

/// Where loops touch, the sharpest turn to the left keeps to one piece of the sheet.
Corner take_next(const Outline& outline, const Sheet& sheet, const Link& last, std::multimap<Corner, Corner>& unused) {
  const Vector3 here = outline.position(last[1]), heading = here - outline.position(last[0]);
  const auto [first, end] = unused.equal_range(last[1]);
  if (first == end) throw std::runtime_error("the rim of a face is not closed");
  const auto next = std::ranges::max_element(first, end, {}, [&](const auto& link) {
    return angle_about(sheet.normal, heading, outline.position(link.second) - here);
  });
  return unused.extract(next).mapped();
}

/// None passes twice through a corner.
std::vector<Loop> trace_loops(const Outline& outline, const Sheet& sheet) {
  std::multimap<Corner, Corner> unused;
  for (const auto& [start, end] : sheet.rim) unused.emplace(start, end);
  std::vector<Loop> loops;
  while (!unused.empty()) {
    Link last{unused.begin()->first, unused.begin()->second};
    unused.erase(unused.begin());
    for (Loop path{last[0]};; last = {last[1], take_next(outline, sheet, last, unused)}) {
      const auto seen = std::ranges::find(path, last[1]);
      if (seen != path.end()) loops.emplace_back(seen, path.end());
      if (seen == path.begin()) break;
      path.erase(seen, path.end());
      path.push_back(last[1]);
    }
  }
  return loops;
}

double signed_area(const Outline& outline, const Sheet& sheet, const Loop& loop) {
  std::vector<Vector3> corners;
  for (const Corner corner : loop) corners.push_back(outline.position(corner));
  return vector_area(corners).dot(sheet.normal);
}

bool surrounds(const Outline& outline, const Patch& patch, const Vector3& point) {
  double angle = 0;
  for (const Loop& loop : patch.loops) {
    for (std::size_t i = 0; i < loop.size(); ++i) {
      angle += angle_about(patch.sheet->normal, outline.position(loop[i]) - point,
                           outline.position(loop[(i + 1) % loop.size()]) - point);
    }
  }
  return angle > std::numbers::pi;
}

Vector3 middle_of(const Outline& outline, const Link& link) {
  return (outline.position(link[0]) + outline.position(link[1])) / 2;
}

std::vector<Patch> patches_of(const Outline& outline, const Sheet& sheet) {
  std::vector<Patch> patches;
  std::vector<Loop> holes;
  for (const Loop& loop : trace_loops(outline, sheet)) {
    const double area = signed_area(outline, sheet, loop);
    area > 0 ? patches.push_back({&sheet, {loop}, area}) : holes.push_back(loop);
  }
  // A piece may lie in a hole of a larger one.
  std::ranges::stable_sort(patches, {}, &Patch::area);
  for (const Loop& hole : holes) {
    const auto owner = std::ranges::find_if(patches, [&](const Patch& patch) {
      return surrounds(outline, patch, middle_of(outline, {hole[0], hole[1]}));
    });
    if (owner == patches.end()) throw std::runtime_error("a face has turned inside out");
    owner->loops.push_back(hole);
    owner->area += signed_area(outline, sheet, hole);
  }
  return patches;
}

bool lies_in_wall(const Outline& outline, std::span<const Corner> corners, int axis, bool far) {
  return std::ranges::all_of(corners, [&](Corner corner) { return outline.on_wall(corner, axis, far); });
}

bool is_left_to_a_wall(const Outline& outline, const Patch& patch) {
  return !patch.sheet->is_of_box() && std::ranges::any_of(std::array{0, 1, 2, 3}, [&](int wall) {
    return lies_in_wall(outline, patch.loops[0], wall / 2, wall % 2 != 0);
  });
}

/// Each from its lower corner. One that lies in a wall is also on the opposite one.
std::set<Link> all_links(const Outline& outline) {
  std::set<Link> links;
  for (const Sheet& sheet : outline.sheets) {
    for (const Link& link : sheet.rim) {
      const auto add = [&](int flip) {
        links.insert({std::min(link[0] ^ flip, link[1] ^ flip), std::max(link[0] ^ flip, link[1] ^ flip)});
      };
      add(0);
      for (int wall = 0; wall < 4; ++wall) {
        if (lies_in_wall(outline, link, wall / 2, wall % 2 != 0)) add(1 << (wall / 2));
      }
    }
  }
  return links;
}

void find_touching(const Outline& outline, const std::set<Link>& links, std::span<const Corner> corners, Patch& patch) {
  std::set<Link> rim;
  std::set<Corner> held;
  for (const Loop& loop : patch.loops) {
    held.insert(loop.begin(), loop.end());
    for (std::size_t i = 0; i < loop.size(); ++i) rim.insert({loop[i], loop[(i + 1) % loop.size()]});
  }
  const Vector3 origin = outline.position(patch.loops[0][0]);
  const auto in_plane = [&](Corner corner) {
    return std::abs((outline.position(corner) - origin).dot(patch.sheet->normal)) <= outline.tolerance;
  };
  for (const Link& link : links) {
    if (!in_plane(link[0]) || !in_plane(link[1]) || rim.contains(link) || rim.contains({link[1], link[0]})) continue;
    if (!surrounds(outline, patch, middle_of(outline, link))) continue;
    patch.inner_links.push_back(link);
    held.insert(link.begin(), link.end());
  }
  for (const Corner corner : corners) {
    if (!in_plane(corner) || held.contains(corner)) continue;
    if (surrounds(outline, patch, outline.position(corner))) patch.inner_corners.push_back(corner);
  }
}

}  // namespace

std::vector<Patch> find_patches(const Outline& outline) {
  const std::set<Link> links = all_links(outline);
  const std::vector<Corner> corners = outline.corners();
  std::vector<Patch> patches;
  for (const Sheet& sheet : outline.sheets) {
    for (Patch& patch : patches_of(outline, sheet)) {
      if (is_left_to_a_wall(outline, patch)) continue;
      find_touching(outline, links, corners, patch);
      patches.push_back(std::move(patch));
    }
  }
  return patches;
}

}  // namespace epidis::tetra
