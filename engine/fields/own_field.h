#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/fields/storeyed_sum.h"
#include "engine/network/line.h"

namespace epidis {

/// The direct field of some lines on themselves.
class OwnField {
 public:
  /// Lines that keep within half a cell of `centre`, each moved there by whole cells, can leave their periodic images
  /// to their background. With no centre the field is the whole `DirectField`.
  void leave_out_images(const std::optional<Vector3>& centre) { centre_ = centre; }
  [[nodiscard]] const std::optional<Vector3>& centre() const { return centre_; }
  /// Notes a time step. After short ones the field of the far images is left as it is for a while.
  void add_travel(double distance) {
    last_travel_ = distance;
    travel_ += distance;
  }

  /// The points must lie by the lines or their images.
  [[nodiscard]] std::vector<Stress> stress(const Network& lines, const Stack& stack, const Media& media, double refine,
                                           std::span<const FieldPoint> points);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(centre_, far_tables_, last_travel_, travel_, top_);
  }

 private:
  std::optional<Vector3> centre_;
  StoreyTables far_tables_;
  double last_travel_ = INFINITY;
  double travel_ = INFINITY;  ///< Since the tables were corrected,
  double top_ = 0;            ///< and where the surface was then.
};

}  // namespace epidis
