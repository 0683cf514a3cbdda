#include "engine/shape/layout.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/shape/history.h"

namespace epidis::faceted {
namespace {

using Part = ShapeError::Part;

constexpr std::size_t most_bodies = 64;
constexpr std::size_t most_facets = 64;
constexpr std::size_t most_steps = 200;
/// In cell sizes.
constexpr double most_width = 4;
constexpr double most_height = 100;
constexpr double most_offset = 100;

struct Source {
  Part part;
  std::size_t index;
  std::string noun;

  [[noreturn]] void refuse(const std::string& fault, const std::string& advice) const {
    throw ShapeError(part, index, fmt::format("the {} {}", noun, fault), advice);
  }
};

void check_count(std::size_t count, std::size_t limit, Part part, std::size_t index, const char* things) {
  if (count <= limit) return;
  throw ShapeError(part, index, fmt::format("there are {} {}, and the limit is {}", count, things, limit), "Use fewer");
}

class Checker {
 public:
  explicit Checker(const ShapePlan& plan) : plan_(plan), size_(plan.cell_size), top_(plan.tops.back()) {}

  Layout run() {
    check_count(plan_.islands.size(), most_bodies, Part::island, most_bodies, "islands");
    check_count(plan_.pits.size(), most_bodies, Part::pit, most_bodies, "pits");
    check_count(plan_.steps.size(), most_steps, Part::step, most_steps, "steps for a faceted shape");
    layout_.cell_size = size_;
    layout_.tops = plan_.tops;
    if (plan_.plate_thickness) layout_.plate_bottom = plan_.tops.front() - *plan_.plate_thickness;
    for (std::size_t i = 0; i < plan_.steps.size(); ++i) add_step(i);
    for (std::size_t i = 0; i < plan_.islands.size(); ++i) add_island(i);
    for (std::size_t i = 0; i < plan_.pits.size(); ++i) add_pit(i);
    if (plan_.mask) add_mask(*plan_.mask);
    return std::move(layout_);
  }

 private:
  Vector3 snapped(const Vector3& normal) {
    for (const Vector3& known : normals_) {
      if (same_direction(normal, known)) return known;
      if (same_direction(normal, -known)) return -known;
    }
    return normals_.emplace_back(Vector3((normal.array().abs() < 1e-7).select(0, normal)).normalized());
  }

  std::vector<Plane> planes_of(const Body& body, const Source& source) {
    check_count(body.size(), most_facets, source.part, source.index, "facets");
    std::vector<Plane> planes;
    for (const HalfSpace& facet : body) {
      if (!(std::abs(facet.distance) <= 2 * most_offset * size_ + std::abs(top_))) {
        source.refuse("has a facet too far from the cell", "Keep it within 100 cell sizes");
      }
      planes.push_back({snapped(facet.normal), facet.distance});
    }
    return planes;
  }

  /// The part of the body between two heights, in a frame that does not touch it sideways.
  [[nodiscard]] Piece framed(std::vector<Plane> planes, const Range& levels, const Source& source) const {
    const double far = 8 * most_offset * size_;
    Piece piece =
        make_piece(std::move(planes), {Vector3(-far, -far, levels.low), Vector3(far, far, levels.high)}, size_);
    const Box box = bounds(piece.body().corners());
    if (box.isEmpty()) source.refuse("is empty", "Move its facets outward, so that they enclose some space");
    if (source.part == Part::island && box.max().z() > levels.high - resolution) {
      source.refuse("is unbounded: it is open upward, or over 100 cell sizes tall", "Add a facet that closes its top");
    }
    if (source.part == Part::pit && box.min().z() < levels.low + resolution) {
      source.refuse("is unbounded: it is open downward, or over 100 cell sizes deep",
                    "Add a facet that closes its bottom");
    }
    fit_frame(piece, box, source);
    return piece;
  }

  void fit_frame(Piece& piece, const Box& box, const Source& source) const {
    if (piece.is_endless[0] && piece.is_endless[1]) {
      source.refuse("is unbounded: it is open in more than one level direction", "Add facets that close its sides");
    }
    for (int axis = 0; axis < 2; ++axis) {
      if (piece.is_endless[axis]) continue;
      if (std::max(-box.min()[axis], box.max()[axis]) > piece.frame.max()[axis] - size_) {
        source.refuse("is unbounded: it is open sideways, and is not a stripe along x or y",
                      "Add facets that close its sides, or make them all parallel to x or to y");
      }
    }
    for (int axis = 0; axis < 2; ++axis) {
      if (piece.is_endless[axis]) continue;
      check_width(box.sizes()[axis], source);
      piece.frame.min()[axis] = box.min()[axis] - size_;
      piece.frame.max()[axis] = box.max()[axis] + size_;
    }
    piece.frame.min().z() = std::max(piece.frame.min().z(), box.min().z() - size_);
    piece.frame.max().z() = std::min(piece.frame.max().z(), box.max().z() + size_);
  }

  void check_width(double width, const Source& source) const {
    const bool is_pattern = source.part == Part::mask;
    if (width <= (is_pattern ? 1 : most_width) * size_ + resolution) return;
    source.refuse(fmt::format("is {:g} nm wide, which is wider than {}", width, is_pattern ? "the cell" : "four cells"),
                  "Make it narrower, or the cell larger");
  }

  void add_step(std::size_t index) {
    SurfaceStep step = plan_.steps[index];
    check_count(step.rates.size(), 2 * most_facets, Part::step, index, "facets with a rate");
    const auto check = [&](double value) {
      if (value >= 0 && std::isfinite(value)) return;
      throw ShapeError(Part::step, index, "a rate or the duration is negative or not finite", "Give zero or more");
    };
    check(step.duration);
    check(step.common_rate.value_or(0));
    for (FacetRate& facet : step.rates) {
      check(facet.rate);
      facet.normal = snapped(facet.normal);
      const auto first = std::ranges::find(step.rates, facet.normal, &FacetRate::normal);
      if (first->rate != facet.rate) throw ShapeError(Part::step, index, "a facet has two rates", "Give it one");
    }
    layout_.steps.push_back(std::move(step));
  }

  void add_island(std::size_t index) {
    const Source source{Part::island, index, "island"};
    const Island& island = plan_.islands[index];
    layout_.islands.push_back(framed(planes_of(island.body, source), {top_, top_ + most_height * size_}, source));
    layout_.island_layers.push_back(island.layer);
    for (const HalfSpace& facet : island.body) layout_.named_facets.push_back({snapped(facet.normal), 0, facet.name});
  }

  void add_pit(std::size_t index) {
    const Source source{Part::pit, index, "pit"};
    const Body& body = plan_.pits[index];
    layout_.pits.push_back(framed(planes_of(body, source), {top_ - most_height * size_, top_}, source));
    if (layout_.pits.back().body().heights(level(0)).low < layout_.lowest() + resolution) {
      source.refuse("goes through the plate", "Make it shallower, or the plate thicker");
    }
    for (const HalfSpace& facet : body) layout_.named_facets.push_back({-snapped(facet.normal), 0, facet.name});
  }

  /// Makes a window of the body's section at the top of the stack, if it has one.
  void add_footprint(const Piece& piece) {
    if (is_sliver(
            hull(piece.body().corners_touching(std::array{level(top_), level(top_).flipped()}), Vector3::UnitZ()))) {
      return;
    }
    std::vector<Plane> walls;
    for (const Plane& plane : piece.planes) {
      const Vector3 sideways(plane.normal.x(), plane.normal.y(), 0);
      if (sideways.isZero()) continue;
      walls.push_back({snapped(sideways.normalized()), (plane.distance - plane.normal.z() * top_) / sideways.norm()});
    }
    layout_.pattern.push_back(framed(walls, *layout_.mask_levels, {Part::mask, 0, "window at an island or a pit"}));
  }

  void add_mask(const Mask& mask) {
    const Source whole{Part::mask, 0, "mask"};
    check_count(mask.pattern.size(), most_bodies, Part::mask, 0, "shapes in the mask");
    if (!(mask.thickness >= 1e-3 && mask.thickness <= most_height * size_)) {
      whole.refuse("is thinner than 0.001 nm, or thicker than 100 cell sizes", "Give it a thickness between these");
    }
    layout_.mask_levels = {top_ - mask.thickness, top_};
    if (layout_.mask_levels->low < layout_.lowest() + resolution)
      whole.refuse("goes through the plate", "Make it thinner");
    layout_.pattern_covers = mask.pattern_covers && !mask.pattern.empty();
    for (std::size_t i = 0; i < mask.pattern.size(); ++i) {
      const Source source{Part::mask, i, mask.pattern_covers ? "patch of mask" : "window"};
      layout_.pattern.push_back(framed(planes_of(mask.pattern[i], source), *layout_.mask_levels, source));
    }
    if (!mask.pattern.empty()) return;
    for (const Piece& island : layout_.islands) add_footprint(island);
    for (const Piece& pit : layout_.pits) add_footprint(pit);
    if (layout_.pattern.empty()) whole.refuse("has no window", "Give it a pattern, or add an island or a pit");
  }

  const ShapePlan& plan_;
  double size_;
  double top_;
  std::vector<Vector3> normals_{Vector3::UnitX(), Vector3::UnitY(), Vector3::UnitZ()};
  Layout layout_;
};

}  // namespace

Layout check_plan(const ShapePlan& plan) { return Checker(plan).run(); }

}  // namespace epidis::faceted
