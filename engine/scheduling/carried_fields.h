#pragma once

#include <optional>
#include <span>

#include "engine/fields/image_stress.h"
#include "engine/scheduling/background.h"
#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/roster.h"
#include "engine/scheduling/tally.h"

namespace epidis {

/// Keeps up to date the two stresses that nodes carry: the image stress and the background.
class CarriedFields {
 public:
  CarriedFields(ImageStress& images, StageSeconds& seconds) : images_(images), seconds_(seconds) {}

  /// For the lines of `parties`, whose clocks may differ from each other's and from those of the rest. `now` is the
  /// earliest. Returns what `refresh_backgrounds` does.
  double refresh(Network& network, Roster& roster, std::span<const std::size_t> parties, const Moment& now);
  /// The same for parties that go into a further round. It spares the work for all the other lines where it can.
  void refresh_again(Network& network, Roster& roster, std::span<const std::size_t> parties, const Moment& now);

  /// No later interval can use the snapshot.
  void end_interval() { snapshot_.reset(); }

  /// The snapshot is stored as its lines and its time, and built again. `now` is any moment of the recipe's step.
  template <class Archive>
  void transfer(Archive& archive, const Moment& now) {
    std::optional<Network> lines = snapshot_ ? std::optional(snapshot_->lines()) : std::nullopt;
    archive(far_tables_, snapshot_time_, lines);
    if (lines && !snapshot_) take_snapshot(*lines, now.at(snapshot_time_));
  }

 private:
  const FieldSnapshot& take_snapshot(const Network& network, const Moment& now);
  double refresh_from_new_snapshot(Network& network, Roster& roster, std::span<const std::size_t> parties,
                                   const Moment& now);
  [[nodiscard]] bool snapshot_serves(const Roster& roster, std::span<const std::size_t> moved,
                                     const LagLimits& limits) const;
  void refresh_images(Network& network, Roster& roster, std::span<const std::size_t> parties, const Stack& stack);

  ImageStress& images_;
  StageSeconds& seconds_;
  StoreyTables far_tables_;
  std::optional<FieldSnapshot> snapshot_;
  double snapshot_time_ = 0;
};

}  // namespace epidis
