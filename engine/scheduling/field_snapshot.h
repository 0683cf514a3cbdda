#pragma once

#include <span>
#include <vector>

#include "engine/fields/direct_field.h"

namespace epidis {

/// The direct field of all lines at one time. It is built once and asked again and again, with the few lines that have
/// moved since put right, so that a round for those few costs nothing for the others.
class FieldSnapshot {
 public:
  /// `media` and `kept` must outlive it.
  FieldSnapshot(const Network& network, const Stack& stack, const Media& media, double refine, StoreyTables& kept)
      : lines_(network),
        stack_(stack),
        media_(media),
        refine_(refine),
        kept_(kept),
        field_(network, stack, media, refine) {}

  [[nodiscard]] const Stack& stack() const { return stack_; }
  [[nodiscard]] const Media& media() const { return media_; }
  [[nodiscard]] double refine() const { return refine_; }
  [[nodiscard]] const Network& lines() const { return lines_; }
  [[nodiscard]] std::size_t line_count() const { return lines_.size(); }

  [[nodiscard]] std::vector<Stress> stress(std::span<const FieldPoint> points) const {
    return field_.stress(points, &kept_);
  }

  /// What it adds to the stress around `centre` that the lines `then` have become `now`. Their periodic images stay.
  [[nodiscard]] std::vector<Stress> change(std::span<const std::size_t> then, Network now, const Vector3& centre,
                                           std::span<const FieldPoint> points) const;

 private:
  Network lines_;
  Stack stack_;
  const Media& media_;
  double refine_;
  StoreyTables& kept_;
  DirectField field_;
};

}  // namespace epidis
