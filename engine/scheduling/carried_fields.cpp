#include "engine/scheduling/carried_fields.h"

#include <algorithm>

#include "engine/core/stopwatch.h"
#include "engine/scheduling/levelling.h"

namespace epidis {
namespace {

/// While it lives, all lines fit one stack, whatever their clocks.
class Levelled {
 public:
  Levelled(Network& network, const Roster& roster, const Stack& stack) : network_(network), heights_(network.size()) {
    for (std::size_t line = 0; line < network.size(); ++line) {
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

}  // namespace

std::optional<BackgroundChange> CarriedFields::refresh(Network& network, Roster& roster,
                                                       std::span<const std::size_t> parties, const Moment& now) {
  if (!now.problem->physics.elastic) {
    for (const std::size_t line : roster.lines_of(parties)) {
      for (Node& node : network[line].nodes) node.background.drift.setZero();
    }
    return BackgroundChange{};
  }
  const Levelled levelled(network, roster, now.stack);
  refresh_images(network, roster, parties, now.stack);
  if (roster.size() == 1) return std::nullopt;

  const ScopedTimer timer(seconds_.background);
  std::vector<Share> shares;
  for (const std::size_t party : parties) {
    shares.push_back({roster.members(party), roster[party].field, roster[party].sentinels, roster[party].asleep()});
  }
  return refresh_backgrounds(network, shares, now.stack, *now.media, now.refine(), far_tables_);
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
