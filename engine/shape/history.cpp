#include "engine/shape/history.h"

#include <algorithm>
#include <deque>

#include "engine/shape/evolution.h"

namespace epidis {

using namespace faceted;

namespace {

Solid without_mask(const Solid& solid) {
  Partition partition = solid.partition();
  for (const int cell : partition.cells()) {
    if (partition.filling(cell) == mask_material) partition.fill(cell, open_air);
  }
  return Solid(std::move(partition));
}

}  // namespace

struct ShapeHistory::Record {
  ShapePlan plan;
  std::optional<double> plate_bottom;
  MaskRooms mask;
  std::shared_ptr<const Shape> start;
  std::deque<Drive> drives;
  std::vector<std::vector<Epoch>> steps;
};

ShapeHistory::ShapeHistory(ShapePlan plan) {
  const Layout layout = check_plan(plan);
  const auto record = std::make_shared<Record>();
  record->plan = std::move(plan);
  record->plate_bottom = layout.plate_bottom;
  const MaskRooms* mask = layout.mask_levels ? &(record->mask = mask_rooms(layout)) : nullptr;
  Solid solid = starting_solid(layout);
  record->start = std::make_shared<Shape>(solid, layout.plate_bottom, [](const Vector3&) { return 0.0; });
  double work = 0;
  for (std::size_t step = 0; step < layout.steps.size(); ++step) {
    if (layout.steps[step].strips_mask) {
      solid = without_mask(solid);
      mask = nullptr;
    }
    record->drives.push_back(
        {Rates(layout, step, record->mask.walls), layout.steps[step].layer.value_or(open_air), mask});
    record->steps.push_back(evolve(solid, layout, step, record->drives.back(), work));
  }
  record_ = record;
}

const ShapePlan& ShapeHistory::plan() const { return record_->plan; }

std::shared_ptr<const Shape> ShapeHistory::start() const { return record_->start; }

std::shared_ptr<const Shape> ShapeHistory::during(std::size_t step, double elapsed) const {
  const std::vector<Epoch>& epochs = record_->steps.at(step);
  const Rates& rates = record_->drives[step].rates;
  const double time = std::clamp(elapsed, 0.0, record_->plan.steps[step].duration);
  const Epoch& epoch = *std::prev(std::ranges::upper_bound(epochs, time, {}, &Epoch::start));
  const auto rate_of = [&](const Vector3& normal) {
    return rates.is_still() ? 0 : rates.sense() * rates.of(rates.sense() * normal);
  };
  return std::make_shared<Shape>(Solid(epoch.front.after(time - epoch.start)), record_->plate_bottom, rate_of);
}

}  // namespace epidis
