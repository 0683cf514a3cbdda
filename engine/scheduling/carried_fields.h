#pragma once

#include <optional>
#include <span>

#include "engine/fields/image_stress.h"
#include "engine/scheduling/background.h"
#include "engine/scheduling/roster.h"
#include "engine/scheduling/tally.h"

namespace epidis {

/// Keeps up to date the two stresses that nodes carry: the image stress and the background.
class CarriedFields {
 public:
  CarriedFields(ImageStress& images, StageSeconds& seconds) : images_(images), seconds_(seconds) {}

  /// For the lines of `parties`, whose clocks may differ from each other's and from those of the rest. `now` is the
  /// earliest. Returns nothing if there is no background.
  std::optional<BackgroundChange> refresh(Network& network, Roster& roster, std::span<const std::size_t> parties,
                                          const Moment& now);

 private:
  void refresh_images(Network& network, Roster& roster, std::span<const std::size_t> parties, const Stack& stack);

  ImageStress& images_;
  StageSeconds& seconds_;
  FarTables far_tables_;
};

}  // namespace epidis
