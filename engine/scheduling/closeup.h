#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/fields/own_field.h"
#include "engine/integration/moment.h"
#include "engine/network/remesh.h"

namespace epidis {

/// The pieces of a party's lines around a burst of glide. They take time steps on their own, with the stress of the
/// rest held fixed, so that a burst costs no more in a large party than in a small one.
class Closeup {
 public:
  /// Around the `points` that move fast. Nothing if that would save too little. `field` is that of the `whole` lines,
  /// which may only be made to start at other nodes.
  [[nodiscard]] static std::optional<Closeup> around(std::span<const Vector3> points, Network& whole, OwnField& field,
                                                     const Moment& now, std::size_t line_count);

  /// How far its lines may move before the stress of the rest is out of date.
  [[nodiscard]] double leeway() const { return leeway_; }
  void adapt_segments(const Stack& stack);
  /// No piece may have reacted or escaped.
  void put_back(Network& whole, const Stack& stack) const;

  Network lines;  ///< Each ends where its line does, or at a junction of one arm that rests.
  OwnField field;

 private:
  struct Origin {
    std::size_t line;
    std::size_t first;  ///< The nodes from here
    std::size_t end;    ///< to before here.
    Spacing spacing;
  };

  void cut(Line& line, std::size_t index, std::span<const Vector3> points, const Moment& now, std::size_t line_count);
  [[nodiscard]] bool centre_field(double cell_size);
  void carry_rest(const Network& whole, OwnField& whole_field, const Moment& now);

  std::vector<Origin> origins_;
  double leeway_ = 0;
};

}  // namespace epidis
