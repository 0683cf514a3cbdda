#include "engine/scheduling/grouping.h"

#include <algorithm>

#include "engine/core/parallel.h"
#include "engine/scheduling/proximity.h"

namespace epidis {
namespace {

/// Fewer lines gain too little by parting to be worth any lag.
constexpr std::size_t least_lines = 4;

/// Glide is driven by other lines more than by misfit, so it needs their stress more exactly. A line that glides takes
/// in those that are this many reaches away.
constexpr double glide_reach = 2.5;

void gather_all(Network& network, Roster& roster) {
  roster.regroup(network, std::vector<std::size_t>(network.size(), 0));
  if (roster[0].asleep()) roster[0].rouse();
  roster[0].field.leave_out_images(std::nullopt);
  for (Line& line : network) {
    for (Node& node : line.nodes) node.background = {};
  }
}

/// Joins the parties of the lines in `numbers` that are within reach of those that are `moving`.
void regroup(Network& network, Roster& roster, const Moment& now, std::span<const std::size_t> numbers,
             const std::function<bool(const Party&)>& moving) {
  if (network.size() < least_lines && roster.size() == 1) {
    gather_all(network, roster);
    return;
  }
  Proximity proximity(network, now.stack.cell_size);
  const LagLimits limits(network, now.stack, now.refine());
  roster.regroup(network, proximity.joined(numbers, roster.lines_of(roster.select(moving)), limits.reach(),
                                           glide_reach * limits.reach()));
  if (roster.size() == 1) {
    gather_all(network, roster);
    return;
  }
  const std::vector<std::size_t> parties = roster.select(moving);
  for_each_index(parties.size(), [&](std::size_t i) {
    roster[parties[i]].field.leave_out_images(
        proximity.measure_room(roster.numbers(), roster.members(parties[i]), limits));
  });
}

}  // namespace

void form_parties(Network& network, Roster& roster, const Moment& now) {
  if (network.size() < least_lines) {
    gather_all(network, roster);
    return;
  }
  std::vector<std::size_t> numbers(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) {
    const std::size_t party = roster.numbers()[line];
    numbers[line] = roster[party].asleep() ? roster.members(party).front() : line;
  }
  regroup(network, roster, now, numbers, [](const Party& party) { return !party.asleep(); });
}

void join_parties(Network& network, Roster& roster, const Moment& start, double end) {
  regroup(network, roster, start, roster.numbers(), [&](const Party& party) { return party.now.elapsed < end; });
}

}  // namespace epidis
