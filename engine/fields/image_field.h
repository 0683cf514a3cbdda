#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/fields/direct_field.h"

namespace epidis {

/// The smooth stress that, added to a `DirectField`, frees the surfaces of traction and joins the layers.
class ImageField {
 public:
  ImageField() = default;
  ImageField(const ImageField&) = delete;
  ImageField& operator=(const ImageField&) = delete;
  virtual ~ImageField() = default;

  /// At any points of the crystal. They share much of the work, so ask for all at once.
  [[nodiscard]] virtual std::vector<Stress> stress(std::span<const Vector3> points) const = 0;

  /// The field is singular where a line emerges, and is resolved only beyond this distance from there.
  [[nodiscard]] virtual double resolved_beyond() const = 0;

  /// Whether the limit on memory made it coarser than was asked for.
  [[nodiscard]] virtual bool coarsened() const = 0;
};

/// What `resolved_beyond` is to be at `refine = 1`: 5 nm, or less in a small cell or a thin plate.
[[nodiscard]] inline double wanted_resolution(const DirectField& field) {
  return std::min({5.0, field.cell_size() / 16, (field.regions().back().top - field.regions().front().bottom) / 4});
}

}  // namespace epidis
