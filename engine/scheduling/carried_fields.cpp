#include "engine/scheduling/carried_fields.h"

#include <algorithm>

#include "engine/core/geometry.h"
#include "engine/core/stopwatch.h"
#include "engine/scheduling/levelling.h"

namespace epidis {
namespace {

/// While it lives, the lines fit one stack, whatever their clocks.
class Levelled {
 public:
  Levelled(Network& network, const Roster& roster, const Stack& stack)
      : Levelled(network, roster, stack, roster.lines_of(roster.select([](const Party&) { return true; }))) {}
  Levelled(Network& network, const Roster& roster, const Stack& stack, std::span<const std::size_t> lines)
      : network_(network), heights_(network.size()) {
    for (const std::size_t line : lines) {
      const std::optional<double> top = roster[roster.numbers()[line]].surface();
      if (!top || *top == stack.top()) continue;
      for (const Node& node : network[line].nodes) heights_[line].push_back(node.position.z());
      level(network[line], *top, stack);
    }
  }
  Levelled(const Levelled&) = delete;
  Levelled& operator=(const Levelled&) = delete;
  ~Levelled() {
    for (std::size_t line = 0; line < network_.size(); ++line) {
      for (std::size_t i = 0; i < heights_[line].size(); ++i) network_[line].nodes[i].position.z() = heights_[line][i];
    }
  }

 private:
  Network& network_;
  std::vector<std::vector<double>> heights_;
};

/// Beyond this many reaches, a burst is felt only at the next interval.
constexpr double felt_within = 20;

void forget_drift(Network& network, std::span<const std::size_t> lines) {
  for (const std::size_t line : lines) {
    for (Node& node : network[line].nodes) node.background.drift.setZero();
  }
}

std::vector<Share> shares_of(Roster& roster, std::span<const std::size_t> parties) {
  std::vector<Share> shares;
  for (const std::size_t party : parties) {
    shares.push_back({roster.members(party), roster[party].field, roster[party].sentinels, roster[party].asleep()});
  }
  return shares;
}

void list_moved(const Roster& roster, std::span<const std::size_t> moved, double distance, double cell_size,
                Share& share) {
  for (const std::size_t party : moved) {
    const std::optional<Vector3>&here = share.field.centre(), &there = roster[party].field.centre();
    if (!here || !there || nearest_image(*there - *here, cell_size).head<2>().norm() > distance) continue;
    std::ranges::copy(roster[party].excursion.origins, std::back_inserter(share.moved_then));
    std::ranges::copy(roster.members(party), std::back_inserter(share.moved_now));
  }
}

}  // namespace

double CarriedFields::refresh(Network& network, Roster& roster, std::span<const std::size_t> parties,
                              const Moment& now) {
  if (!now.problem->physics.elastic) {
    forget_drift(network, roster.lines_of(parties));
    return 0;
  }
  const Levelled levelled(network, roster, now.stack);
  refresh_images(network, roster, parties, now.stack);
  return roster.size() > 1 ? refresh_from_new_snapshot(network, roster, parties, now) : 0;
}

double CarriedFields::refresh_from_new_snapshot(Network& network, Roster& roster, std::span<const std::size_t> parties,
                                                const Moment& now) {
  const ScopedTimer timer(seconds_.background);
  for (std::size_t party = 0; party < roster.size(); ++party) {
    roster[party].excursion = {{roster.members(party).begin(), roster.members(party).end()}};
  }
  const FieldSnapshot& snapshot = take_snapshot(network, now);
  return refresh_backgrounds(network, shares_of(roster, parties), snapshot);
}

const FieldSnapshot& CarriedFields::take_snapshot(const Network& network, const Moment& now) {
  snapshot_time_ = now.elapsed;
  return snapshot_.emplace(network, now.stack, *now.media, now.refine(), far_tables_);
}

void CarriedFields::refresh_again(Network& network, Roster& roster, std::span<const std::size_t> parties,
                                  const Moment& now) {
  for (const std::size_t party : parties) roster[party].excursion.ran_on = true;
  const std::vector<std::size_t> moved = roster.select([](const Party& party) { return party.excursion.ran_on; });
  if (!snapshot_ || roster.size() == 1 ||
      !snapshot_serves(roster, moved, LagLimits(network, now.stack, now.refine()))) {
    refresh(network, roster, parties, now);
    return;
  }
  const auto is_due = [&](std::size_t party) { return roster[party].image.due(); };
  if (std::ranges::any_of(parties, is_due)) {
    const Levelled levelled(network, roster, now.stack);
    refresh_images(network, roster, parties, now.stack);
  }
  const ScopedTimer timer(seconds_.background);
  const Levelled levelled(network, roster, snapshot_->stack(), roster.lines_of(moved));
  const double distance = felt_within * LagLimits(network, now.stack, now.refine()).reach();
  std::vector<Share> shares = shares_of(roster, parties);
  for (Share& share : shares) list_moved(roster, moved, distance, now.stack.cell_size, share);
  refresh_backgrounds(network, shares, *snapshot_);
}

bool CarriedFields::snapshot_serves(const Roster& roster, std::span<const std::size_t> moved,
                                    const LagLimits& limits) const {
  double travel = 0;
  for (const std::size_t party : moved) {
    if (!roster[party].field.centre()) return false;
    travel += roster[party].excursion.travel;
  }
  // A party whose lines have all gone is no longer there to take them out.
  std::size_t accounted_for = 0;
  for (std::size_t party = 0; party < roster.size(); ++party) accounted_for += roster[party].excursion.origins.size();
  return snapshot_ && accounted_for == snapshot_->line_count() && travel < limits.unnoticed_travel();
}

void CarriedFields::refresh_images(Network& network, Roster& roster, std::span<const std::size_t> parties,
                                   const Stack& stack) {
  const ScopedTimer timer(seconds_.image_stress);
  std::vector<std::size_t> solved = roster.select([](const Party& party) { return !party.asleep(); });
  std::vector<ImageChange> changes = images_.update(network, roster.lines_of(solved), stack);
  if (changes.empty()) {
    if (roster.size() == 1) return;
    solved.clear();
    std::ranges::copy_if(parties, std::back_inserter(solved),
                         [&](std::size_t party) { return !roster[party].asleep() && roster[party].image.due(); });
    changes = images_.update_some(network, roster.lines_of(solved), stack);
  }
  for (const std::size_t party : solved) {
    ImageChange change;
    for (const std::size_t line : roster.members(party)) change += changes[line];
    images_.adapt(roster[party].image, change, stack);
  }
}

}  // namespace epidis
