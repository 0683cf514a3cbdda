#include "engine/fields/tetra/sizing.h"

#include <map>

#include "engine/fields/tetra/faces.h"

namespace epidis::tetra {
namespace {

/// The gain in width over the distance from a source.
constexpr double grading = 0.45;

// These are in cells.
constexpr double widest_element = 0.5;
constexpr double widest_on_a_face = 0.2;
constexpr double widest_at_a_strained_edge = 0.035;
constexpr double widest_at_an_edge = 0.1;

/// The width of an element over that of a ridge, a pillar or a wing that it lies in.
constexpr double across_a_ridge = 0.7;
/// The width of an element over the thickness of a layer that it lies in, or else it would be too stiff.
constexpr double flattest = 12;
/// The width of an element at an edge, over the root of the area of the smallest face there.
constexpr double along_a_face = 0.3;

using Source = Sizing::Source;

/// To the facet opposite, or infinity if none within `reach` faces the other way.
double thickness_behind(const Shape& shape, const Face& face, const Vector3& point, double reach) {
  const Vector3 start = point - 1e-6 * reach * face.normal;
  const std::vector<SurfacePoint> crossings = shape.crossings(start, start - reach * face.normal);
  return crossings.empty() || crossings[0].face->normal.dot(face.normal) > -0.7 ? INFINITY : crossings[0].distance;
}

/// To within a factor of two, or infinity if that is beyond `reach`.
double thickness_ahead(const Shape& shape, const Parts& parts, const Face& face, const Vector3& point, double least,
                       double reach) {
  for (int doubling = 0; std::ldexp(least, doubling) < reach; ++doubling) {
    const double height = std::ldexp(least, doubling);
    if (parts.of(shape.filling_at(point + 1.4 * height * face.normal)) != parts.of(face.ahead)) return height;
  }
  return INFINITY;
}

/// A face counts as narrow only if all of it is. Otherwise the smaller face opposite does.
void add_faces(const Shape& shape, const Parts& parts, double finest, std::vector<Source>& sources) {
  const double widest = widest_on_a_face * shape.cell_size();
  const auto add = [&](const Face& face, const auto& width_at) {
    double width = 2 * finest;
    for (const Vector3& point : spread_over(face.corners)) {
      if (width < widest) width = std::max(width, width_at(point));
    }
    sources.push_back({face.corners, std::min(width, widest)});
  };
  for (const Face& face : shape.surface()) {
    add(face, [&](const Vector3& point) {
      return across_a_ridge * thickness_behind(shape, face, point, widest / across_a_ridge);
    });
  }
  for (const Face& face : shape.interfaces()) {
    if (parts.of(face.behind) == parts.of(face.ahead)) continue;
    add(face, [&](const Vector3& point) {
      return flattest * thickness_ahead(shape, parts, face, point, least_thickness(finest), widest / flattest);
    });
  }
}

/// A patch, as seen from one link of its rim.
struct Wing {
  const Patch* patch;
  Vector3 inward;
};

std::map<Link, std::vector<Wing>> wings_by_link(const Outline& outline, std::span<const Patch> patches) {
  std::map<Link, std::vector<Wing>> wings;
  for (const Patch& patch : patches) {
    if (patch.sheet->is_of_box()) continue;
    for (const Loop& loop : patch.loops) {
      for (std::size_t i = 0; i < loop.size(); ++i) {
        const Corner start = loop[i], end = loop[(i + 1) % loop.size()];
        const Vector3 inward = patch.sheet->normal.cross(outline.position(end) - outline.position(start)).normalized();
        // An edge in a wall has a wing on each side of the cell.
        const int shift = start & end & 3;
        wings[{std::min(start, end) - shift, std::max(start, end) - shift}].push_back({&patch, inward});
      }
    }
  }
  return wings;
}

/// The stress is singular at a re-entrant edge, and where an interface meets the surface.
bool is_singular(std::span<const Wing> wings) {
  constexpr double least_rise = 0.3;
  return std::ranges::any_of(wings, [&](const Wing& wing) {
    return wing.patch->sheet->kind == Sheet::Kind::surface && std::ranges::any_of(wings, [&](const Wing& other) {
             return other.patch->sheet->kind == Sheet::Kind::interface ||
                    other.inward.dot(wing.patch->sheet->normal) > least_rise;
           });
  });
}

void add_edges(const Outline& outline, std::span<const Patch> patches, double widest, double finest,
               std::vector<Source>& sources) {
  for (const auto& [link, wings] : wings_by_link(outline, patches)) {
    if (!is_singular(wings)) continue;
    double width = widest;
    for (const Wing& wing : wings) width = std::min(width, along_a_face * std::sqrt(wing.patch->area));
    sources.push_back({{outline.position(link[0]), outline.position(link[1])}, std::max(width, finest)});
  }
}

std::vector<Source> find_sources(const ElasticProblem& problem, const Parts& parts, const Outline& outline,
                                 std::span<const Patch> patches) {
  const double cell_size = outline.cell_size, finest = finest_width(problem);
  std::vector<Source> sources;
  sources.reserve(problem.foci.size());
  for (const auto& [point, width] : problem.foci) sources.push_back({{point - cell_origin(point, cell_size)}, width});
  add_faces(*problem.shape, parts, finest, sources);
  add_edges(outline, patches, cell_size * (is_strained(problem) ? widest_at_a_strained_edge : widest_at_an_edge),
            finest, sources);
  return sources;
}

std::vector<Box> boxes_of(std::span<const Source> sources) {
  std::vector<Box> boxes(sources.size());
  for (std::size_t i = 0; i < sources.size(); ++i) {
    for (const Vector3& corner : sources[i].corners) boxes[i].extend(corner);
  }
  return boxes;
}

}  // namespace

double finest_width(const ElasticProblem& problem) {
  double finest = std::min(4.0, problem.shape->cell_size() / 50);
  for (const Focus& focus : problem.foci) finest = std::min(finest, focus.width);
  return finest;
}

bool is_strained(const ElasticProblem& problem) {
  return std::ranges::any_of(problem.solids, [](const Solid& solid) { return !solid.prestress.isZero(1e-9); });
}

Sizing::Sizing(const ElasticProblem& problem, const Parts& parts, const Outline& outline,
               std::span<const Patch> patches, double refine)
    : sources_(find_sources(problem, parts, outline, patches)),
      search_(boxes_of(sources_), outline.cell_size),
      widest_(widest_element * outline.cell_size),
      refine_(refine) {}

double Sizing::at(const Vector3& point) const { return std::min(unrefined_at(point) / refine_, widest_); }

double Sizing::unrefined_at(const Vector3& point) const {
  // Cost goes as the cube of the grading, so that follows `refine` gently.
  const double slope = grading * std::sqrt(refine_);
  const auto width_from = [&](int index, const Vector3& image) {
    return sources_[index].width + slope * distance_to(sources_[index].corners, image);
  };
  return search_.cheapest(point, widest_ * refine_, width_from, slope).cost;
}

bool Sizing::resolves(std::span<const Focus> foci) const {
  return std::ranges::all_of(foci, [&](const Focus& focus) { return unrefined_at(focus.point) <= 1.3 * focus.width; });
}

}  // namespace epidis::tetra
