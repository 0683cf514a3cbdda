#include "engine/integration/judgement.h"

#include <algorithm>
#include <cmath>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

/// The error allowed in one step.
struct Tolerance {
  double climb;
  double glide;

  /// `error` over its tolerance, for a line of direction `tangent`.
  [[nodiscard]] double ratio(const Vector3& error, const Vector3& burgers, const Vector3& tangent) const {
    const Vector3 swept = burgers.cross(tangent);
    const double climbed = std::abs(error.dot(swept)) / std::max(swept.norm(), screw_angle * burgers.norm());
    return std::max(climbed / climb, error.norm() / glide);
  }
};

// Glide is mostly so quick that the lines rest in balance. Its error is then a lag behind that balance, which does not
// add up from step to step as an error in climb does.
constexpr Tolerance position_tolerance{0.03, 0.25};
constexpr Tolerance shape_tolerance{0.02, 0.15};  ///< Of the direction of a segment.

/// Judges the step of one line.
class LineJudge {
 public:
  LineJudge(const StepStart& start, std::size_t index, std::span<const NodeChange> result,
            std::span<const NodeChange> errors, bool burst)
      : line_(start.network[index]),
        plan_(start.plan.lines[index]),
        clearances_(start.clearances[index]),
        result_(result),
        errors_(errors),
        line_length_(line_.arc_lengths().back()),
        strictness_(std::pow(start.moment.refine(), 2)),
        burst_(burst) {}

  void add_to(Judgement& judgement) const {
    for (std::size_t i = 0; i < line_.nodes.size(); ++i) {
      const Vector3 tangent = line_.tangent(i);
      const double travel = normal_part(result_[i].displacement, tangent).norm();
      const double error = std::max(position_error(i, tangent), i > 0 ? shape_error(i - 1) : 0);
      judgement.note(strictness_ * error, leap(i, travel), line_.nodes[i].position);
      judgement.travel = std::max(judgement.travel, travel);
    }
  }

 private:
  [[nodiscard]] double position_error(std::size_t node, const Vector3& tangent) const {
    // A lag matters only against the distance over which the forces change.
    const double lag = std::max(position_tolerance.glide, std::min(clearances_[node], line_length_ / 2) / 50);
    return Tolerance{position_tolerance.climb, lag}.ratio(normal_part(errors_[node].displacement, tangent),
                                                          line_.burgers, tangent);
  }

  [[nodiscard]] double shape_error(std::size_t segment) const {
    const Vector3 chord = line_.chord(segment) + result_[segment + 1].displacement - result_[segment].displacement;
    // What a burst of glide does to the boundary layer heals long before growth can bury it.
    const double length = std::max(chord.norm(), burst_ ? plan_.resolution.spacing.finest : 0);
    const Vector3 along = chord.normalized(),
                  turn = (errors_[segment + 1].displacement - errors_[segment].displacement) / length;
    return shape_tolerance.ratio(normal_part(turn, along), line_.burgers, along);
  }

  /// No point of a line may go more than half way to another line, or further than a core radius once they
  /// touch. So no two can pass through each other within a step, nor a line through what it has not yet felt.
  [[nodiscard]] double leap(std::size_t node, double travel) const {
    const Spacing& spacing = plan_.resolution.spacing;
    const double safe =
        std::max(std::min(clearances_[node] / 2, line_.nodes[node].background.leeway), spacing.finest / 2);
    // Ends that grow toward each other meet without moving across their lines.
    const bool is_end = plan_.roles[node] == Role::exit || plan_.roles[node] == Role::carried;
    const double approach = is_end ? result_[node].displacement.head<2>().norm() : 0;
    return std::max(travel / std::min(safe, spacing.coarsest / 2), approach / safe);
  }

  const Line& line_;
  const LinePlan& plan_;
  std::span<const double> clearances_;
  std::span<const NodeChange> result_;
  std::span<const NodeChange> errors_;
  double line_length_;
  double strictness_;
  bool burst_;
};

}  // namespace

void Judgement::note(double node_error, double node_leap, const Vector3& position) {
  if (std::max(node_error, node_leap) > std::max(error, leap)) trouble = position;
  error = std::max(error, node_error);
  leap = std::max(leap, node_leap);
}

Judgement judge(const StepStart& start, const Changes& result, const Changes& errors, bool burst) {
  Judgement worst;
  for (std::size_t i = 0; i < result.size(); ++i) LineJudge(start, i, result[i], errors[i], burst).add_to(worst);
  return worst;
}

}  // namespace epidis
