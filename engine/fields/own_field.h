#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/elasticity/far_images.h"
#include "engine/fields/media.h"
#include "engine/network/line.h"

namespace epidis {

/// The direct field of some lines on themselves.
class OwnField {
 public:
  /// Lines that keep within half a cell of `centre`, each moved there by whole cells, can leave their periodic images
  /// to their background. With no centre the field is the whole `DirectField`.
  void leave_out_images(const std::optional<Vector3>& centre) { centre_ = centre; }
  [[nodiscard]] const std::optional<Vector3>& centre() const { return centre_; }

  /// The points must lie by the lines or their images.
  [[nodiscard]] std::vector<Stress> stress(const Network& lines, const Stack& stack, const Media& media, double refine,
                                           std::span<const FieldPoint> points);

 private:
  std::optional<Vector3> centre_;
  FarTables far_tables_;
};

}  // namespace epidis
