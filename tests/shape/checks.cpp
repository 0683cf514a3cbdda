#include "tests/shape/checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <random>

#include "engine/core/geometry.h"

namespace epidis::shape_tests {
namespace {

/// In nm. It is ten times what the shapes resolve.
constexpr double slack = 1e-5;

struct Fault {
  std::string what;
};

template <class... Values>
void require(bool holds, const char* rule, const Values&... values) {
  if (!holds) throw Fault{fmt::format(fmt::runtime(rule), values...)};
}

std::string text(const Vector3& point) { return fmt::format("({:.9g}, {:.9g}, {:.9g})", point[0], point[1], point[2]); }

/// Off the centre, where a tip may touch it from behind.
Vector3 point_on(const Face& face) {
  Vector3 sum = 0.31 * face.corners[0] + 0.17 * face.corners[1];
  for (const Vector3& corner : face.corners) sum += corner;
  return sum / (static_cast<double>(face.corners.size()) + 0.48);
}

double distance_to(const Face& face, const Vector3& point) {
  bool is_over = true;
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < face.corners.size(); ++i) {
    const Vector3& start = face.corners[i];
    const Vector3& end = face.corners[(i + 1) % face.corners.size()];
    is_over = is_over && (end - start).cross(point - start).dot(face.normal) >= 0;
    least = std::min(least, distance_to_segment(point, start, end));
  }
  return is_over ? std::abs(face.normal.dot(point - face.corners[0])) : least;
}

void check_face(const Face& face, double size) {
  require(face.corners.size() > 2 && vector_area(face).dot(face.normal) > 0, "a face is flat or inside out");
  for (const Vector3& corner : face.corners) {
    require(std::abs(face.normal.dot(corner - face.corners[0])) < slack, "a face is bent at {}", text(corner));
    require(corner.head<2>().minCoeff() > -slack && corner.head<2>().maxCoeff() < size + slack,
            "a face leaves the cell");
  }
}

/// Each edge of the crystal's outline in the cell borders on another face.
void check_closed(const Shape& shape) {
  std::vector<const Face*> outline;
  for (const auto faces : {shape.surface(), shape.cuts()}) {
    for (const Face& face : faces) outline.push_back(&face);
  }
  for (const Face* face : outline) {
    for (std::size_t i = 0; i < face->corners.size(); ++i) {
      const Vector3 point = 0.37 * face->corners[i] + 0.63 * face->corners[(i + 1) % face->corners.size()];
      const auto borders = [&](const Face* other) {
        return other != face && std::abs(other->normal.dot(point - other->corners[0])) < 10 * slack &&
               distance_to(*other, point) < 10 * slack;
      };
      require(std::ranges::any_of(outline, borders), "the surface is open at {}", text(point));
    }
  }
}

/// By the divergence theorem, about a point that is not special.
void check_volumes(const Shape& shape) {
  const double size = shape.cell_size();
  std::map<Filling, double> volumes;
  const auto cone = [&](const Face& face) {
    check_face(face, size);
    return vector_area(face).dot(face.corners[0] - size * Vector3(0.31, 0.77, 0.13)) / 3;
  };
  for (const auto faces : {shape.surface(), shape.cuts(), shape.interfaces()}) {
    for (const Face& face : faces) volumes[face.behind] += cone(face);
  }
  for (const Face& face : shape.interfaces()) volumes[face.ahead] -= cone(face);
  for (const auto& [layer, volume] : volumes) {
    require(std::abs(volume - shape.volume(layer)) < slack * size * size,
            "layer {} has the volume {}, and its faces hold {}", layer, shape.volume(layer), volume);
  }
}

double distance_by_search(const Shape& shape, const Vector3& point) {
  const Vector3 inside = point - cell_origin(point, shape.cell_size());
  double least = HUGE_VAL;
  for (const Face& face : shape.surface()) {
    for (const double x : {-1, 0, 1}) {
      for (const double y : {-1, 0, 1})
        least = std::min(least, distance_to(face, inside + shape.cell_size() * Vector3(x, y, 0)));
    }
  }
  return least;
}

void check_nearest(const Shape& shape, const Vector3& point) {
  const SurfacePoint nearest = shape.nearest_surface(point);
  require(std::abs(nearest.distance - distance_by_search(shape, point)) < slack &&
              std::abs(nearest.distance - (nearest.position - point).norm()) < slack,
          "the nearest surface is wrong at {}", text(point));
  const std::vector<SurfacePoint> within = shape.surface_within(point, 1.5 * nearest.distance + slack);
  require(!within.empty() && std::abs(within[0].distance - nearest.distance) < slack &&
              std::ranges::is_sorted(within, {}, &SurfacePoint::distance),
          "the faces near {} are wrong", text(point));
  require(shape.crossings(point, nearest.position).empty(), "something lies before the surface from {}", text(point));
}

void check_path(const Shape& shape, const Vector3& from, const Vector3& to) {
  bool is_inside = is_crystal(shape.filling_at(from));
  for (const SurfacePoint& crossing : shape.crossings(from, to)) {
    require(crossing.face != nullptr && shape.nearest_surface(crossing.position).distance < slack &&
                (crossing.face->normal.dot(to - from) > 0) == is_inside,
            "the crossing at {} is wrong", text(crossing.position));
    is_inside = !is_inside;
  }
  require(is_inside == is_crystal(shape.filling_at(to)), "a crossing is missing from {} to {}", text(from), text(to));
}

/// Returns whether it ends under the open sky, or under a plate.
bool check_way_out(const Shape& shape, const Vector3& point) {
  const std::vector<Vector3> way = shape.way_out(point);
  require(way.front() == point, "the way out does not start at {}", text(point));
  for (std::size_t i = 1; i < way.size(); ++i) {
    require(shape.crossings(way[i - 1], way[i]).empty() && !is_crystal(shape.filling_at((way[i - 1] + way[i]) / 2)),
            "the way out from {} meets the crystal", text(point));
  }
  const Vector3 sky(way.back().x(), way.back().y(), std::max(way.back().z(), shape.top()) + 1);
  return point.z() < shape.floor() + slack || shape.crossings(way.back(), sky).empty();
}

void check_sides(const Shape& shape, const Face& face) {
  if (vector_area(face).norm() < 1e-2) return;
  const Vector3 centre = point_on(face);
  const Vector3 step = slack / 20 * face.normal;
  require(shape.filling_at(centre - step) == face.behind && shape.filling_at(centre + step) == face.ahead,
          "the face at {} has other fillings beside it", text(centre));
}

void check_queries(const Shape& shape, std::mt19937& random) {
  const auto draw = [&] {
    const auto share = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
    const double x = share(), y = share(), z = share();
    const double low = shape.floor() + (shape.is_plate() ? -0.1 : 0.9) * shape.cell_size();
    return Vector3((3 * x - 1) * shape.cell_size(), (3 * y - 1) * shape.cell_size(), low + z * (shape.top() + 5 - low));
  };
  for (int i = 0; i < 6; ++i) {
    const Vector3 point = draw();
    check_nearest(shape, point);
    check_path(shape, point, draw());
  }
  for (const auto faces : {shape.surface(), shape.interfaces(), shape.bare_mask()}) {
    for (const Face& face : faces) check_sides(shape, face);
  }
  for (int i = 0; i < 6; ++i) {
    const Face& face = shape.surface()[random() % shape.surface().size()];
    if (vector_area(face).norm() < 1e-2) continue;
    const bool is_out = check_way_out(shape, point_on(face));
    require(is_out || face.ahead != open_air, "the way out from {} ends under the crystal", text(point_on(face)));
  }
}

double volume_rate(const Shape& shape) {
  double sum = 0;
  for (const Face& face : shape.surface()) sum += face.rate * vector_area(face).norm();
  return sum;
}

struct Moment {
  double time = 0;
  double gain = 0;
  double rate = 0;
};

/// Simpson's rule is exact between events, since areas are quadratic in time. Halving closes in on each event.
class VolumeCheck {
 public:
  VolumeCheck(const ShapeHistory& history, std::size_t step) : history_(history), step_(step) {}

  void run() const {
    const double duration = history_.plan().steps[step_].duration;
    between(moment(0), moment(duration), 0);
  }

 private:
  [[nodiscard]] Moment moment(double time) const {
    const auto shape = history_.during(step_, time);
    return {time, crystal_gain(*shape), volume_rate(*shape)};
  }

  void between(const Moment& early, const Moment& late, int depth) const {
    const double span = late.time - early.time;
    const Moment halfway = moment(early.time + span / 2);
    const double error = late.gain - early.gain - span * (early.rate + 4 * halfway.rate + late.rate) / 6;
    if (depth > 1 && std::abs(error) < 10 * slack * std::pow(history_.plan().cell_size, 2)) return;
    require(depth < 24, "the volume jumps by {} at the time {:.9g}", error, early.time);
    require(++looks_ < 600, "the volume does not follow the rates near the time {:.9g}", early.time);
    between(early, halfway, depth + 1);
    between(halfway, late, depth + 1);
  }

  const ShapeHistory& history_;
  std::size_t step_;
  mutable int looks_ = 0;
};

/// Growth changes no earlier layer and no void.
void check_growth(const Shape& early, const Shape& late, int layer) {
  const double tolerance = slack * early.cell_size() * early.cell_size();
  for (int earlier = 1; earlier < layer; ++earlier) {
    require(std::abs(late.volume(earlier) - early.volume(earlier)) < tolerance, "layer {} changes", earlier);
  }
  require(late.volume(sealed_void) > early.volume(sealed_void) - tolerance, "a sealed void shrinks");
}

void check_step(const ShapeHistory& history, std::size_t index, std::mt19937& random) {
  const SurfaceStep& step = history.plan().steps[index];
  auto early = history.during(index, 0);
  for (const double share : {0.0, 0.01, 0.25, 0.5, 0.77, 1.0}) {
    const auto shape = history.during(index, share * step.duration);
    try {
      check_closed(*shape);
      check_volumes(*shape);
      check_queries(*shape, random);
      if (step.layer) check_growth(*early, *shape, *step.layer);
    } catch (const Fault& fault) {
      throw Fault{fmt::format("at the time {:.9g}, {}", share * step.duration, fault.what)};
    }
    early = shape;
  }
  VolumeCheck(history, index).run();
}

}  // namespace

ShapePlan moved_and_cut(ShapePlan plan) {
  const auto move = [&](Body& planes) {
    for (HalfSpace& plane : planes) plane.distance += plan.cell_size * plane.normal.dot(Vector3(0.3713, -0.2291, 0));
  };
  for (Island& island : plan.islands) move(island.body);
  std::ranges::for_each(plan.pits, move);
  if (plan.mask) std::ranges::for_each(plan.mask->pattern, move);
  std::vector<SurfaceStep> steps;
  for (const SurfaceStep& step : plan.steps) {
    for (const double share : {0.29, 0.71}) steps.emplace_back(step).duration *= share;
  }
  plan.steps = std::move(steps);
  return plan;
}

Vector3 vector_area(const Face& face) {
  Vector3 sum = Vector3::Zero();
  for (std::size_t i = 2; i < face.corners.size(); ++i) {
    sum += (face.corners[i - 1] - face.corners[0]).cross(face.corners[i] - face.corners[0]) / 2;
  }
  return sum;
}

double surface_area(const Shape& shape, Filling ahead) {
  double sum = 0;
  for (const Face& face : shape.surface()) sum += face.ahead == ahead ? vector_area(face).norm() : 0;
  return sum;
}

double crystal_gain(const Shape& shape) {
  double sum = 0;
  for (const Face& face : shape.surface()) {
    if (shape.is_plate() && face.corners[0].z() == shape.floor()) continue;
    for (std::size_t i = 2; i < face.corners.size(); ++i) {
      const Vector3 &a = face.corners[0], &b = face.corners[i - 1], &c = face.corners[i];
      sum += (b - a).cross(c - a).z() * (a + b + c).z() / 6;
    }
  }
  return sum;
}

std::string first_fault(const ShapeHistory& history) {
  std::mt19937 random(1);
  for (std::size_t step = 0; step < history.plan().steps.size(); ++step) {
    try {
      check_step(history, step, random);
    } catch (const Fault& fault) {
      return fmt::format("in step {}, {}", step, fault.what);
    }
  }
  return {};
}

double largest_difference(const ShapeHistory& history) {
  const ShapePlan& plan = history.plan();
  const ShapeHistory other(moved_and_cut(plan));
  double largest = 0;
  for (std::size_t step = 0; step < plan.steps.size(); ++step) {
    const double gain = crystal_gain(*history.during(step, plan.steps[step].duration));
    largest = std::max(largest, std::abs(gain - crystal_gain(*other.during(2 * step + 1, plan.steps[step].duration))));
  }
  return largest / std::pow(plan.cell_size, 3);
}

}  // namespace epidis::shape_tests
