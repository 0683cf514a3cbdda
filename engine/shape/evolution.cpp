#include "engine/shape/evolution.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/shape/faces.h"
#include "engine/shape/history.h"
#include "engine/shape/sealing.h"

namespace epidis::faceted {
namespace {

// How far the fastest face goes in an epoch, in cell sizes. Only an event makes one shorter than the least.
constexpr double most_travel = 1.0 / 8;
constexpr double least_travel = 1.0 / 1024;
constexpr double most_step_travel = 200;
constexpr std::size_t most_epochs = 4000;
constexpr std::size_t most_faces = 10000;

class Evolution {
 public:
  Evolution(const Layout& layout, std::size_t step, const Drive& drive)
      : layout_(layout), step_(step), drive_(drive), duration_(layout.steps[step].duration) {}

  std::vector<Epoch> run(Solid& solid) {
    if (drive_.rates.is_still()) return {{0, Front(solid.compacted(layout_.lowest()))}};
    drive_.rates.check(drive_.front_faces(solid), true);
    std::vector<Epoch> epochs;
    double time = 0;
    do {
      const Front& front = epochs.emplace_back(Epoch{time, front_from(solid)}).front;
      const double left = duration_ - time;
      if (front.speed() * left == 0) break;
      check_limits(solid, front.speed() * left, epochs.size());
      const double span = advance(solid, front, left);
      check(solid);
      time = span == left ? duration_ : time + span;
    } while (time < duration_);
    return epochs;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause, const std::string& advice) const {
    throw ShapeError(ShapeError::Part::step, step_, cause, advice);
  }

  void check_limits(const Solid& solid, double travel, std::size_t epochs) const {
    if (solid.faces().size() > most_faces || epochs > most_epochs) {
      refuse(fmt::format("the shape grows too intricate: the limits are {} faces, and {} epochs in a step", most_faces,
                         most_epochs),
             "Use fewer islands, facets or steps");
    }
    const Range levels = levels_of(solid.faces());
    if (levels.high - levels.low > most_step_travel * layout_.cell_size ||
        (epochs == 1 && travel > 10 * most_step_travel * layout_.cell_size)) {
      refuse(fmt::format("the shape would span more than {:g} cell sizes in height", most_step_travel),
             "Shorten the step, or make the cell larger");
    }
  }

  void check(const Solid& solid) const {
    if (solid.is_pierced()) refuse("the etch goes through the plate", "Etch less, or make the plate thicker");
    if (drive_.filling == open_air && solid.loose_crystal()) {
      refuse("the etch cuts some of the crystal loose", "Etch less, or slow the facets that undercut it");
    }
    drive_.rates.check(drive_.front_faces(solid), false);
  }

  [[nodiscard]] Front front_from(const Solid& solid) const {
    return {solid, solid.compacted(layout_.lowest()), drive_};
  }

  /// Whether a sharp tip has stayed well within the partition.
  [[nodiscard]] bool fits(const Solid& before, const Solid& after) const {
    const Range old = levels_of(before.faces());
    const Range now = levels_of(after.faces());
    return now.high < old.high + layout_.cell_size && now.low > old.low - layout_.cell_size;
  }

  /// Pieces that shrink lose their overlap in time. A front made afresh halfway then gives another shape.
  [[nodiscard]] bool is_confirmed(const Front& front, const Solid& end, double span) const {
    const Solid halfway(front.after(span / 2));
    if (halfway.is_pierced()) return true;
    const Front fresh = front_from(halfway);
    const auto gain = [&](const Front& by, const Partition& then) {
      return then.volume(drive_.filling) - by.start().volume(drive_.filling);
    };
    const double difference =
        gain(front, halfway.partition()) + gain(fresh, fresh.after(span / 2)) - gain(front, end.partition());
    return std::abs(difference) < resolution * layout_.cell_size * layout_.cell_size;
  }

  /// Returns for how long the front has moved the solid.
  double advance(Solid& solid, const Front& front, double left) {
    const double unit = layout_.cell_size / front.speed();
    double span = front.time_to_mask_edge(solid, left < 1.25 * travel_ * unit ? left : travel_ * unit);
    span = time_voids_change(solid, front, drive_, span).value_or(span);
    travel_ = std::min(2 * travel_, most_travel);
    for (;; span /= 2, travel_ = std::max(span / unit, least_travel)) {
      Solid end(front.after(span));
      if (end.is_pierced() ? layout_.lowest() < front.start().box().min().z() : !fits(solid, end)) continue;
      if (span > least_travel * unit && !is_confirmed(front, end, span)) continue;
      solid = std::move(end);
      return span;
    }
  }

  const Layout& layout_;
  std::size_t step_;
  const Drive& drive_;
  double duration_;
  double travel_ = most_travel;
};

}  // namespace

std::vector<Epoch> evolve(Solid& solid, const Layout& layout, std::size_t step, const Drive& drive) {
  return Evolution(layout, step, drive).run(solid);
}

}  // namespace epidis::faceted
