#pragma once

#include <cstddef>
#include <memory>

#include "engine/crystal/input_error.h"
#include "engine/shape/plan.h"
#include "engine/shape/shape.h"

namespace epidis {

/// A plan that no crystal can follow.
struct ShapeError : InputError {
  enum class Part { island, pit, mask, step };

  ShapeError(Part in_part, std::size_t at_index, const std::string& cause, const std::string& advice)
      : InputError(cause, advice), part(in_part), index(at_index) {}

  Part part;
  std::size_t index;  ///< In its list of the plan.
};

/// The shape through the whole recipe. It does not depend on the lines, so it is worked out when a job is checked.
class ShapeHistory {
 public:
  /// Throws `ShapeError`.
  explicit ShapeHistory(ShapePlan plan);

  [[nodiscard]] const ShapePlan& plan() const;
  [[nodiscard]] std::shared_ptr<const Shape> start() const;
  /// Facets that are about to appear have no area yet, and the faces have the rates of this step.
  [[nodiscard]] std::shared_ptr<const Shape> during(std::size_t step, double elapsed) const;

 private:
  struct Record;

  std::shared_ptr<const Record> record_;
};

}  // namespace epidis
