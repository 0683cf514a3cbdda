#include "engine/scheduling/roster.h"

#include <algorithm>
#include <map>
#include <set>

#include "engine/scheduling/levelling.h"

namespace epidis {

Roster::Roster(const Moment& start, std::size_t line_count) : numbers_(line_count, 0) {
  parties_.push_back(std::make_unique<Party>(start));
  list_members();
}

void Roster::list_members() {
  members_.assign(parties_.size(), {});
  for (std::size_t line = 0; line < numbers_.size(); ++line) members_[numbers_[line]].push_back(line);
}

std::vector<std::size_t> Roster::select(const std::function<bool(const Party&)>& wanted) const {
  std::vector<std::size_t> parties;
  for (std::size_t party = 0; party < size(); ++party) {
    if (wanted(*parties_[party])) parties.push_back(party);
  }
  return parties;
}

std::vector<std::size_t> Roster::lines_of(std::span<const std::size_t> parties) const {
  std::vector<std::size_t> lines;
  for (const std::size_t party : parties) std::ranges::copy(members_[party], std::back_inserter(lines));
  return lines;
}

void Roster::regroup(Network& network, std::span<const std::size_t> numbers) {
  if (network.empty()) return;
  std::map<std::size_t, std::size_t> renumbered;
  std::vector<std::set<std::size_t>> sources;
  std::vector<std::size_t> fresh(numbers.size());
  for (std::size_t line = 0; line < numbers.size(); ++line) {
    fresh[line] = renumbered.try_emplace(numbers[line], renumbered.size()).first->second;
    sources.resize(renumbered.size());
    sources[fresh[line]].insert(numbers_[line]);
  }
  if (fresh == numbers_) return;

  std::vector<int> uses(parties_.size(), 0);
  for (const std::set<std::size_t>& some : sources) {
    for (const std::size_t source : some) ++uses[source];
  }
  std::vector<std::optional<double>> tops;
  tops.reserve(parties_.size());
  for (const auto& party : parties_) tops.push_back(party->surface());
  std::vector<std::unique_ptr<Party>> formed;
  for (const std::set<std::size_t>& some : sources) {
    const std::size_t leader = std::ranges::min(some, {}, [&](std::size_t source) {
      return std::pair(parties_[source]->now.elapsed, parties_[source]->proposal());
    });
    std::unique_ptr<Party> party = uses[leader] == 1 ? std::move(parties_[leader]) : parties_[leader]->offshoot();
    for (const std::size_t source : some) {
      if (source != leader) party->learn_from(*parties_[source]);
    }
    formed.push_back(std::move(party));
  }
  for (std::size_t line = 0; line < network.size(); ++line) {
    if (const std::optional<double> top = tops[numbers_[line]])
      level(network[line], *top, formed[fresh[line]]->now.stack);
  }
  parties_ = std::move(formed);
  numbers_ = std::move(fresh);
  list_members();
}

Network Roster::take_lines(Network& network, std::size_t party) const {
  Network lines;
  for (const std::size_t line : members_[party]) lines.push_back(std::move(network[line]));
  return lines;
}

void Roster::put_back(Network& network, std::span<const std::size_t> parties, std::span<Network> lines) {
  std::vector<std::span<Line>> arrivals(network.size());
  for (std::size_t line = 0; line < network.size(); ++line) arrivals[line] = {&network[line], 1};
  for (std::size_t i = 0; i < parties.size(); ++i) {
    std::span<Line> rest = lines[i];
    for (const std::size_t place : members_[parties[i]]) {
      const bool last = place == members_[parties[i]].back();
      arrivals[place] = rest.first(last ? rest.size() : std::min<std::size_t>(rest.size(), 1));
      rest = rest.subspan(arrivals[place].size());
    }
  }

  Network merged;
  std::vector<std::size_t> numbers;
  std::vector<std::unique_ptr<Party>> kept;
  std::vector<std::size_t> renumbered(parties_.size());
  for (std::size_t place = 0; place < arrivals.size(); ++place) {
    const std::size_t party = numbers_[place];
    for (Line& line : arrivals[place]) {
      if (parties_[party]) {
        renumbered[party] = kept.size();
        kept.push_back(std::move(parties_[party]));
      }
      numbers.push_back(renumbered[party]);
      merged.push_back(std::move(line));
    }
  }
  if (kept.empty()) kept.push_back(std::move(parties_.front()));
  network = std::move(merged);
  parties_ = std::move(kept);
  numbers_ = std::move(numbers);
  list_members();
}

}  // namespace epidis
