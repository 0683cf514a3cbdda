#pragma once

#include <memory>
#include <span>

#include "engine/fields/direct_field.h"

namespace epidis {

/// The smooth stress that, added to a `DirectField`, frees the surfaces of traction and joins the layers.
class ImageField {
 public:
  ImageField() = default;
  ImageField(const ImageField&) = delete;
  ImageField& operator=(const ImageField&) = delete;
  virtual ~ImageField() = default;

  /// At any point of the crystal. Thread-safe.
  [[nodiscard]] virtual Stress stress(const Vector3& point) const = 0;

  /// The field is singular where a line emerges, and is resolved only beyond this distance from there.
  [[nodiscard]] virtual double resolved_beyond() const = 0;

  /// Whether the limit on memory made it coarser than was asked for.
  [[nodiscard]] virtual bool coarsened() const = 0;
};

}  // namespace epidis
