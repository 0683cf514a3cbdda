#pragma once

/// The vectorised core of `Medium`. It is compiled once for each instruction set, so it uses plain data only.

#include <array>
#include <cstddef>
#include <span>

namespace epidis::simd {

using Triple = std::array<double, 3>;

/// A hexagonal or cubic crystal in its own axes.
struct Crystal {
  double c11, c12, c13, c33, c44, c66;
  bool hexagonal;
  int degree;
  const double* coefficients;  ///< Of an `AngularFit`.
};

struct Source {
  Triple start;
  Triple tangent;
  Triple normal;  ///< Any unit vector normal to the tangent.
  Triple burgers;
  double length;
  bool continues;  ///< It starts where the one before it ends, with the same Burgers vector.
};

/// A multiple of every vector width.
inline constexpr std::size_t batch_size = 8;

struct alignas(64) Batch {
  using Lanes = std::array<double, batch_size>;
  std::array<Lanes, 3> position;
  Lanes cutoff;
  std::array<Lanes, 9> distortion;  ///< The result, by rows.
};

void sum_distortion(const Crystal& crystal, std::span<const Source> sources, std::span<Batch> batches);

/// The instruction set that this processor runs the kernel with.
[[nodiscard]] const char* instruction_set();

}  // namespace epidis::simd
