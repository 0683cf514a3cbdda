#pragma once

#include <vector>

#include "engine/shape/moving_piece.h"
#include "engine/shape/rates.h"
#include "engine/shape/solid.h"

namespace epidis::faceted {

/// What moves the surface in one step.
struct Drive {
  Rates rates;
  Filling filling;        ///< What advances: a layer, or air.
  const MaskRooms* mask;  ///< Null if there is none.

  /// The faces that are open to the air, with normals the way that they move.
  [[nodiscard]] std::vector<Face> front_faces(const Solid& solid) const;
  /// The air in an etch. In growth, the crystal with its voids.
  [[nodiscard]] bool advances(Filling other) const {
    return other != mask_material && (other == open_air) == (filling == open_air);
  }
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
  /// The pieces under a facet can part as it shrinks, and leave a notch in it. This adds pieces that fill those which
  /// there are at `time`, and returns the shape then.
  Solid mend(double time);
  /// When it first reaches an edge of the mask that it does not touch yet, or `limit`.
  [[nodiscard]] double time_to_mask_edge(double limit) const;

 private:
  [[nodiscard]] std::vector<MovingPiece> moving(const std::vector<Piece>& pieces) const;
  /// Whether a face of the start has moved straight to the point.
  [[nodiscard]] bool has_forerunner(const Vector3& point, const Vector3& normal, double time) const;
  /// Adds a piece that overtakes the point before `time`, if one is found.
  void try_to_bury(const Vector3& point, double time);

  Partition start_;
  const Drive* drive_ = nullptr;
  double speed_ = 0;
  Range consumed_levels_;
  std::vector<Face> faces_;
  Region region_;
  std::vector<Piece> rooms_;
  std::vector<MovingPiece> pieces_;
};

}  // namespace epidis::faceted
