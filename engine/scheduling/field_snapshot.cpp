#include "engine/scheduling/field_snapshot.h"

#include "engine/fields/own_field.h"

namespace epidis {

std::vector<Stress> FieldSnapshot::change(std::span<const std::size_t> then, Network now, const Vector3& centre,
                                          std::span<const FieldPoint> points) const {
  for (const std::size_t line : then) now.emplace_back(lines_[line]).burgers *= -1;
  OwnField field;
  field.leave_out_images(centre);
  return field.stress(now, stack_, media_, refine_, points);
}

}  // namespace epidis
