#pragma once

#include <map>
#include <memory>

#include "engine/fields/image_field.h"
#include "engine/fields/media.h"
#include "engine/fields/spectral/bands.h"
#include "engine/network/line.h"

namespace epidis::spectral {

struct WaveTable;

/// Finds the image field of a flat stack from the exact solution for each lateral Fourier mode. It keeps Stroh's
/// solutions for each crystal that it meets, so every `Medium` must outlive it.
class Solver {
 public:
  /// The result refers to `stack` and to this solver. It does its work when it is asked for stresses.
  [[nodiscard]] std::unique_ptr<ImageField> image_field(const Network& network, const Stack& stack, const Media& media,
                                                        double refine, const Precision& precision = fine_precision);

 private:
  std::map<const Medium*, std::shared_ptr<const WaveTable>> tables_;
};

}  // namespace epidis::spectral
