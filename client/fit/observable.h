#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "client/fit/outputs.h"

namespace epidis::fit {

/// Something that a job predicts and a laboratory can measure.
struct Quantity {
  std::string_view name;
  std::string_view unit;
  std::string_view history;   ///< Its column of history.csv, if it has one.
  std::string_view of_layer;  ///< Its key in a layer of summary.json, if it has one.
  std::string_view aliases;   ///< Each with "|" on either side.
};

[[nodiscard]] std::span<const Quantity> quantities();

/// A moment of the recipe: a time in s, or when the surface first reaches a height in nm.
struct Moment {
  enum class Axis { time, thickness };

  Axis axis = Axis::time;
  double at = 0;
};

/// A quantity of the film, or of one of its layers.
struct Observable {
  static constexpr int top = 0;

  const Quantity* quantity = nullptr;
  std::optional<int> layer{};  ///< From 1 at the bottom, or `top`.

  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string unit() const { return std::string(quantity->unit); }
  [[nodiscard]] bool has_history() const { return !layer && !quantity->history.empty(); }

  /// At the end of the job. NaN if it has no meaning there.
  [[nodiscard]] double in(const Outputs& outputs) const;
  /// Interpolated between the frames. After the recipe the film stays as it is. NaN at a height that it never has.
  [[nodiscard]] double in(const Outputs& outputs, const Moment& moment) const;

  bool operator==(const Observable&) const = default;
};

/// In lower case and ASCII, with one space for each run of spaces, hyphens and underscores.
[[nodiscard]] std::string plain_words(std::string_view text);

/// Reads "curvature", "Projected angle", "layers.2.relaxation" or "top.stress".
[[nodiscard]] std::optional<Observable> find_observable(std::string_view name);

/// Throws `InputError` for a name such as "angle", which fits more than one quantity.
void refuse_ambiguous_name(std::string_view name);

/// As `find_observable`, but throws `InputError` if there is none.
[[nodiscard]] Observable observable_named(std::string_view name);

}  // namespace epidis::fit
