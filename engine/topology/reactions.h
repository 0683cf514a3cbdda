#pragma once

#include <optional>
#include <vector>

#include "engine/fields/media.h"
#include "engine/network/neighbours.h"
#include "engine/topology/unzipping.h"

namespace epidis {

/// Lets lines whose cores touch annihilate, fuse or form junctions, and lets junctions come apart.
/// The integrator brings no two lines past each other in one step, so every collision shows as such a contact.
class Reactions {
 public:
  explicit Reactions(const Media& media) : media_(&media) {}

  /// Returns the places where the network changed.
  std::vector<Vector3> apply(Network& network, const Stack& stack);

  /// Whether the cores of two lines have overlapped without a reaction.
  [[nodiscard]] bool lines_cut_through() const { return lines_cut_through_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(unzipped_, lines_cut_through_);
  }

 private:
  [[nodiscard]] std::optional<Vector3> react_once(Network& network, const Stack& stack);
  [[nodiscard]] std::optional<Network> products(const Network& network, const Contact& contact,
                                                const Stack& stack) const;

  const Media* media_;
  /// The true forces have undone these, so they do not form again until the lines have left the place.
  std::vector<Unzipped> unzipped_;
  bool lines_cut_through_ = false;
};

}  // namespace epidis
