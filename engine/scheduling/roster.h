#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/scheduling/party.h"

namespace epidis {

/// Which lines of a network belong to which party. Parties are in the order of their first lines.
class Roster {
 public:
  /// All lines start in one party.
  Roster(const Moment& start, std::size_t line_count);

  [[nodiscard]] std::size_t size() const { return parties_.size(); }
  [[nodiscard]] Party& operator[](std::size_t party) { return *parties_[party]; }
  [[nodiscard]] const Party& operator[](std::size_t party) const { return *parties_[party]; }
  [[nodiscard]] std::vector<std::size_t> select(const std::function<bool(const Party&)>& wanted) const;
  [[nodiscard]] std::vector<std::size_t> lines_of(std::span<const std::size_t> parties) const;
  [[nodiscard]] std::span<const std::size_t> members(std::size_t party) const { return members_[party]; }
  /// By line.
  [[nodiscard]] std::span<const std::size_t> numbers() const { return numbers_; }

  /// Makes a party of the lines that share each number. Lines that meet on different clocks all go back to the
  /// earliest.
  void regroup(Network& network, std::span<const std::size_t> numbers);

  /// Leaves their places empty.
  [[nodiscard]] Network take_lines(Network& network, std::size_t party) const;
  /// Puts `lines` in the places of those of each of `parties`, which may have had more or fewer. A party left with none
  /// is disbanded, unless it is the last.
  void put_back(Network& network, std::span<const std::size_t> parties, std::span<Network> lines);

  /// Only a new roster can be read into.
  template <class Archive>
  void serialize(Archive& archive) {
    std::size_t count = size();
    archive(count, numbers_, members_);
    while (size() < count) parties_.push_back(std::make_unique<Party>(parties_.front()->now));
    for (const std::unique_ptr<Party>& party : parties_) archive(*party);
  }

 private:
  void list_members();

  std::vector<std::unique_ptr<Party>> parties_;
  std::vector<std::size_t> numbers_;
  std::vector<std::vector<std::size_t>> members_;
};

}  // namespace epidis
