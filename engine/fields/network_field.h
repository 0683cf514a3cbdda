#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/fields/direct_field.h"
#include "engine/fields/line_changes.h"
#include "engine/fields/line_field.h"

namespace epidis {

/// The direct field of lines that keep changing. A periodic sum is costly to set up, so it is that of a snapshot, plus
/// the field of the segments that have come since, less that of those that have gone. Those form closed loops, whose
/// field falls too quickly to need periodic images.
class NetworkField {
 public:
  /// `media` must outlive it. All its tolerances fall as `precision` rises, which is a `refine` to the periodic sum.
  NetworkField(const Media& media, double precision) : media_(media), precision_(precision) {}

  /// The next stress is from a new snapshot. It must be, once the stack has changed.
  void forget() { snapshot_.reset(); }
  /// Notes that some line has moved by `distance`.
  void add_travel(double distance) { travel_ += distance; }

  /// Points that follow each other should lie close together.
  [[nodiscard]] std::vector<Stress> stress(const Network& network, const Stack& stack,
                                           std::span<const FieldPoint> points);

  /// It must have forgotten its snapshot.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(far_tables_);
  }

 private:
  /// Some points in a row, and the changes that they feel.
  struct Group {
    std::size_t first = 0;
    std::size_t count = 0;
    Box bounds;
    std::vector<const LineChange*> changes{};
  };

  void take_snapshot(const Network& network, const Stack& stack);
  /// The real lines and the virtual ones.
  [[nodiscard]] std::vector<Polyline> sources_of(const Network& network, const Stack& stack) const;
  [[nodiscard]] std::vector<Group> groups_of(std::span<const FieldPoint> points, std::span<const LineChange> changes,
                                             double cell_size) const;
  [[nodiscard]] std::vector<Stress> of_snapshot(const Stack& stack, std::span<const FieldPoint> points);
  [[nodiscard]] std::vector<Stress> of_changes(std::span<const Segment> changes, const Stack& stack,
                                               std::span<const FieldPoint> points) const;

  const Media& media_;
  double precision_;
  StoreyTables far_tables_;

  std::optional<KeptSegments> snapshot_;
  std::optional<DirectField> flat_;
  std::optional<LineField> faceted_;
  double floor_ = 0;
  double travel_ = 0;             ///< Since the snapshot,
  std::size_t pairs_summed_ = 0;  ///< and the work spent on changes.
};

}  // namespace epidis
