#pragma once

#include <vector>

#include "engine/shape/moving_piece.h"
#include "engine/shape/rates.h"

namespace epidis::faceted {

/// What moves the surface in one step.
struct Drive {
  Rates rates;
  Filling filling;        ///< What advances: a layer, or air.
  const MaskRooms* mask;  ///< Null if there is none.

  /// The faces that are open to the air, with normals the way that they move.
  [[nodiscard]] std::vector<Face> front_faces(const Solid& solid) const;
  [[nodiscard]] bool consumes(Filling other) const {
    return filling == open_air ? is_crystal(other) : other == open_air;
  }
};

/// The surface from one moment on, for as long as one set of convex pieces describes it.
class Front {
 public:
  /// Stands still.
  explicit Front(Partition start) : start_(std::move(start)) {}
  Front(const Solid& solid, Partition start, const Drive& drive);

  [[nodiscard]] const Partition& start() const { return start_; }
  /// Of the fastest face at the start.
  [[nodiscard]] double speed() const { return speed_; }
  [[nodiscard]] Partition after(double time) const;
  /// When it first reaches an edge of the mask that it does not touch yet, or `limit`.
  [[nodiscard]] double time_to_mask_edge(const Solid& solid, double limit) const;

 private:
  Partition start_;
  const Drive* drive_ = nullptr;
  double speed_ = 0;
  Range consumed_levels_;
  std::vector<MovingPiece> pieces_;
};

}  // namespace epidis::faceted
