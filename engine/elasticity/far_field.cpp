#include "engine/elasticity/far_field.h"

#include <algorithm>
#include <cstdlib>
#include <mutex>

namespace epidis {
namespace {

using Sources = std::vector<SourceTree::Source>;

/// The lines that are near a block's parent, but not near the block.
struct Ring {
  const Medium& medium;
  std::span<const Segment> segments;
  double cell_size;

  void fill(FieldTable& table) const { medium.distortion(segments, table.nodes(), table.values); }
  void sketch(FieldTable& table) const { fill(table); }
};

void add_column(const SourceTree& tree, long count, long x, long y, Sources& sources) {
  const long patches = tree.patch_count() / count;
  for (long j = 0; j < patches; ++j) {
    for (long i = 0; i < patches; ++i) tree.add_patch(x * patches + i, y * patches + j, sources);
  }
}

/// Stands for the images of the cell that lie beyond its own ring.
Block outskirts_of(const Block& cell) { return {0, 0, 0, cell.z}; }

/// What a block's own table is made from: the lines of its ring, or those of the cell, for their images.
Sources far_sources(const SourceTree& tree, const Block& block) {
  Sources sources;
  if (block.count == 0) {
    add_column(tree, 1, 0, 0, sources);
    return sources;
  }
  const long first_x = block.x - block.x % 2 - 2, first_y = block.y - block.y % 2 - 2, width = block.count == 1 ? 5 : 6;
  for (long y = first_y; y < first_y + width; ++y) {
    for (long x = first_x; x < first_x + width; ++x) {
      if (std::abs(x - block.x) > 1 || std::abs(y - block.y) > 1) add_column(tree, block.count, x, y, sources);
    }
  }
  return sources;
}

/// Guards the making of entries in any `FarTables`.
std::mutex filing;

/// Makes the tables of one block's own sources, with `Sum` a `Ring` or `FarImages`.
template <class Sum>
class Tabulator {
 public:
  Tabulator(const FarField& field, const Block& block) : field_(field), block_(block), gap_(block.count == 0 ? 2 : 1) {}

  [[nodiscard]] FieldTable table(const Box& box) const {
    if (field_.kept == nullptr) return full(box);
    FarTable& known = kept_table();
    const bool covers = known.field && known.field->box().contains(box);
    const bool current = known.latest && known.latest_for == field_.tree.serial();
    if (!covers || !current) known.latest = covers ? corrected(known) : std::nullopt;
    known.latest_for = field_.tree.serial();
    if (known.latest) return *known.latest;

    // The margin lets the film grow for a while.
    const Vector3 margin(0, 0, box.sizes().x() / 25);
    Box taller(box.min() - margin, box.max() + 3 * margin);
    // A sum for a few points must not shrink the table that the next sum for all of them needs.
    if (known.field && taller.merged(known.field->box()).sizes().z() < 1.2 * box.sizes().x())
      taller.extend(known.field->box());
    FieldTable table = full(taller);
    known = {table, sketch(taller).values, table, field_.tree.serial()};
    return table;
  }

 private:
  [[nodiscard]] FarTable& kept_table() const {
    const std::lock_guard lock(filing);
    return field_.kept->tables[{&field_.medium, block_.count, block_.x, block_.y, block_.z}];
  }

  /// In the detail that shows from `distance` block widths away.
  [[nodiscard]] std::vector<Segment> segments(const Box& box, double distance) const {
    std::vector<Segment> found;
    for (const SourceTree::Source& source : far_sources(field_.tree, block_))
      field_.tree.collect(source, box, distance * box.sizes().x(), found);
    return found;
  }

  [[nodiscard]] FieldTable full(const Box& box) const {
    FieldTable table(box, FieldTable::counts_for(box, gap_ * box.sizes().x(), field_.tolerance));
    Sum{field_.medium, segments(box, gap_), field_.cell_size}.fill(table);
    return table;
  }

  [[nodiscard]] FieldTable sketch(const Box& box) const {
    FieldTable table(box, {2, 2, 2});
    Sum{field_.medium, segments(box, 4), field_.cell_size}.sketch(table);
    return table;
  }

  /// Nothing if the lines have moved so far that the change in the sketch does not tell the change in the table.
  [[nodiscard]] std::optional<FieldTable> corrected(const FarTable& known) const {
    FieldTable change = sketch(known.field->box());
    Distortion mean = Distortion::Zero();
    for (std::size_t i = 0; i < change.values.size(); ++i) {
      change.values[i] -= known.sketch[i];
      mean += change.values[i] / static_cast<double>(change.values.size());
    }
    // At the default tolerance this is 2 % of the strain that one line has a whole patch away.
    const double allowed = 8 * field_.tolerance * field_.tree.burgers_length() *
                           static_cast<double>(field_.tree.patch_count()) / field_.cell_size;
    const auto is_even = [&](const Distortion& value) { return (value - mean).cwiseAbs().maxCoeff() <= allowed; };
    if (!std::ranges::all_of(change.values, is_even)) return std::nullopt;
    FieldTable table = *known.field;
    table.add(change);
    return table;
  }

  const FarField& field_;
  const Block& block_;
  double gap_;  ///< Between the block and its sources, in block widths.
};

}  // namespace

FieldTable FarField::table(const Block& block, double bottom, double top, const FieldTable* parent) const {
  const double width = cell_size / static_cast<double>(block.count);
  const double x = static_cast<double>(block.x) * width, y = static_cast<double>(block.y) * width;
  const Box box(Vector3(x, y, bottom), Vector3(x + width, y + width, top));
  FieldTable sum = Tabulator<Ring>(*this, block).table(box);
  if (parent != nullptr) {
    sum.add(*parent);
  } else {
    sum.add(Tabulator<FarImages>(*this, outskirts_of(block)).table(sum.box()));
  }
  return sum;
}

Sources FarField::near_sources(const Block& block) const {
  Sources sources;
  for (long y = block.y - 1; y <= block.y + 1; ++y) {
    for (long x = block.x - 1; x <= block.x + 1; ++x) add_column(tree, block.count, x, y, sources);
  }
  return sources;
}

}  // namespace epidis
