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
/// For the whole recipe. A unit takes about as long as one face does in one try at an epoch.
constexpr double most_work = 1e5;

class Evolution {
 public:
  Evolution(const Layout& layout, std::size_t step, const Drive& drive, double& work)
      : layout_(layout), step_(step), drive_(drive), work_(work), duration_(layout.steps[step].duration) {}

  std::vector<Epoch> run(Solid& solid) {
    if (drive_.rates.is_still()) return {{0, Front(solid.compacted(layout_.lowest()))}};
    drive_.rates.check(drive_.front_faces(solid), true);
    std::vector<Epoch> epochs;
    double time = 0;
    do {
      Front& front = epochs.emplace_back(Epoch{time, front_from(solid)}).front;
      const double left = duration_ - time;
      if (front.speed() * left == 0) break;
      check_height(solid, front.speed() * left);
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

  void charge_for(const Solid& solid) {
    const auto faces = static_cast<double>(solid.faces().size());
    work_ += 20 + faces + faces * faces / 4000;
    if (work_ <= most_work) return;
    refuse(fmt::format("the shape, now of {} faces, is too intricate to follow further", solid.faces().size()),
           "Use fewer islands, windows, facets or steps, or line the mask's edges up with the facets");
  }

  void check_height(const Solid& solid, double travel) const {
    const Range levels = levels_of(solid.faces());
    if (levels.high - levels.low > most_step_travel * layout_.cell_size ||
        travel > 10 * most_step_travel * layout_.cell_size) {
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

  /// Where fronts meet or a facet vanishes, new facets may be due. A front made afresh halfway then gives another
  /// shape.
  [[nodiscard]] bool is_confirmed(const Front& front, const Solid& halfway, const Solid& end, double span) const {
    if (halfway.is_pierced()) return true;
    Front fresh = front_from(halfway);
    const auto gain = [&](const Front& by, const Solid& then) {
      return then.partition().volume(drive_.filling) - by.start().volume(drive_.filling);
    };
    const double difference = gain(front, halfway) + gain(fresh, fresh.mend(span / 2)) - gain(front, end);
    return std::abs(difference) < resolution * layout_.cell_size * layout_.cell_size;
  }

  /// The shape after `span`, if the front holds for so long.
  [[nodiscard]] std::optional<Solid> attempt(const Solid& solid, Front& front, double span) const {
    const Solid halfway = front.mend(span / 2);
    Solid end = front.mend(span);
    if (end.is_pierced() ? layout_.lowest() < front.start().box().min().z() : !fits(solid, end)) return std::nullopt;
    if (span * front.speed() <= least_travel * layout_.cell_size) return end;
    // A face with no rate may be the frame of a piece.
    if (!drive_.rates.suffice_for(drive_.front_faces(end)) || !is_confirmed(front, halfway, end, span))
      return std::nullopt;
    return end;
  }

  /// Returns for how long the front has moved the solid.
  double advance(Solid& solid, Front& front, double left) {
    const double unit = layout_.cell_size / front.speed();
    double span = front.time_to_mask_edge(left < 1.25 * travel_ * unit ? left : travel_ * unit);
    for (const double share : {0.25, 0.75}) front.mend(share * span);
    span = time_voids_change(solid, front, drive_, span).value_or(span);
    travel_ = std::min(2 * travel_, most_travel);
    for (;; span /= 2, travel_ = std::max(span / unit, least_travel)) {
      charge_for(solid);
      if (std::optional<Solid> end = attempt(solid, front, span)) {
        solid = std::move(*end);
        return span;
      }
    }
  }

  const Layout& layout_;
  std::size_t step_;
  const Drive& drive_;
  double& work_;
  double duration_;
  double travel_ = most_travel;
};

}  // namespace

std::vector<Epoch> evolve(Solid& solid, const Layout& layout, std::size_t step, const Drive& drive, double& work) {
  return Evolution(layout, step, drive, work).run(solid);
}

}  // namespace epidis::faceted
