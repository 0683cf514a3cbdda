#pragma once

/// Complex arithmetic on eight Fourier modes at once. All of it is inlined, so it takes the instruction set of the
/// function that uses it.

#include <array>
#include <cstdint>
#include <numbers>

namespace epidis::spectral {

inline constexpr int lane_count = 8;

/// A struct that holds one needs `alignas(64)`: the compiler's own alignment depends on the instruction set.
using Lanes = double __attribute__((vector_size(lane_count * sizeof(double))));

template <class V>
struct alignas(sizeof(V)) ComplexOf {
  V re;
  V im;
};

template <class V>
using TripleOf = std::array<ComplexOf<V>, 3>;

using Complex = ComplexOf<Lanes>;
using Triple = TripleOf<Lanes>;
using Block = std::array<Triple, 3>;  ///< A matrix, by rows.

template <class V>
[[gnu::always_inline]] inline ComplexOf<V> operator+(const ComplexOf<V>& a, const ComplexOf<V>& b) {
  return {a.re + b.re, a.im + b.im};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> operator-(const ComplexOf<V>& a, const ComplexOf<V>& b) {
  return {a.re - b.re, a.im - b.im};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> operator*(const ComplexOf<V>& a, const ComplexOf<V>& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> operator*(const ComplexOf<V>& a, const V& b) {
  return {a.re * b, a.im * b};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> operator*(const ComplexOf<V>& a, double b) {
  return {a.re * b, a.im * b};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> conj(const ComplexOf<V>& a) {
  return {a.re, -a.im};
}
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> inverse(const ComplexOf<V>& a) {
  return conj(a) * (1 / (a.re * a.re + a.im * a.im));
}

template <class V>
[[gnu::always_inline]] inline TripleOf<V> operator+(const TripleOf<V>& a, const TripleOf<V>& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
template <class V>
[[gnu::always_inline]] inline TripleOf<V> operator-(const TripleOf<V>& a, const TripleOf<V>& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
/// Entry by entry.
template <class V>
[[gnu::always_inline]] inline TripleOf<V> operator*(const TripleOf<V>& a, const TripleOf<V>& b) {
  return {a[0] * b[0], a[1] * b[1], a[2] * b[2]};
}
template <class V>
[[gnu::always_inline]] inline TripleOf<V> conj(const TripleOf<V>& a) {
  return {conj(a[0]), conj(a[1]), conj(a[2])};
}

/// e^z to 1e-9, for Re z ≤ 0. What is under 2^−100 becomes zero, which keeps slow subnormal numbers out of products.
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> exp(const ComplexOf<V>& z) {
  using Bits [[gnu::vector_size(sizeof(V))]] = std::uint64_t;
  using std::numbers::ln2, std::numbers::pi;
  // Adding this rounds to a whole number, and leaves that in the low bits.
  constexpr double rounder = 0x1.8p52;
  static constexpr std::array<double, 15> taylor = [] {
    std::array<double, 15> terms{1};
    for (std::size_t n = 1; n < terms.size(); ++n) terms[n] = terms[n - 1] / static_cast<double>(n);
    return terms;
  }();

  const V octaves = z.re * (1 / ln2) + rounder;
  const V rest = z.re - (octaves - rounder) * ln2;
  const Bits power = __builtin_bit_cast(Bits, octaves) - __builtin_bit_cast(std::uint64_t, rounder);
  const Bits kept = ((power + 100) >> 63) - 1;
  V size = taylor[8] * rest + taylor[7];
#pragma GCC unroll 7
  for (int n = 6; n >= 0; --n) size = size * rest + taylor[n];
  size *= __builtin_bit_cast(V, ((power + 1023) << 52) & kept);

  const V half = z.im * 0.5 - ((z.im * (0.5 / pi) + rounder) - rounder) * pi;
  const V square = -half * half;
  V sine = taylor[13] * square + taylor[11], cosine = (taylor[14] * square + taylor[12]) * square + taylor[10];
#pragma GCC unroll 5
  for (int n = 8; n >= 0; n -= 2) {
    sine = sine * square + taylor[n + 1];
    cosine = cosine * square + taylor[n];
  }
  sine *= half;
  const V twice = 2 * size * sine;
  return {size - twice * sine, twice * cosine};
}

}  // namespace epidis::spectral

/// Compiles a function once for each instruction set, to be chosen at run time.
#ifdef __x86_64__
#define EPIDIS_FOR_EACH_INSTRUCTION_SET __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define EPIDIS_FOR_EACH_INSTRUCTION_SET
#endif
