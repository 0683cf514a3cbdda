// The Willis–Steeds–Lothe formula, reduced. Let e point from the segment's line to the field point, a distance d away,
// n = ξ × e, τ the direction from an end to the point, and m = n × τ. Then, with [ ] the change from start to end,
//
//   4πd β = [S b] ⊗ e − [Q (t m) + S w] ⊗ n,     w = (nn)⁻¹ (ne) b,     t = C : (w ⊗ n − b ⊗ e).
//
// Each lane holds one field point. Q and S belong to a node, so neighbouring segments share them.

#include "engine/elasticity/simd_kernel.h"

#include <algorithm>
#include <numbers>

// Vectors of run-time length cannot be members of a struct.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/elasticity/simd_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace epidis::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, batch_size>;
using Real = hn::Vec<Tag>;

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }

struct Vec {
  Real x, y, z;
};

struct Symmetric {
  Real xx, yy, zz, yz, xz, xy;
};

HWY_INLINE Vec all(const Triple& v) { return {all(v[0]), all(v[1]), all(v[2])}; }
HWY_INLINE Vec operator+(const Vec& a, const Vec& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Vec operator-(const Vec& a, const Vec& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Vec operator*(Real s, const Vec& v) { return {s * v.x, s * v.y, s * v.z}; }
/// Entry by entry.
HWY_INLINE Vec operator*(const Vec& a, const Vec& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE Real dot(const Vec& a, const Vec& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

HWY_INLINE Vec cross(const Vec& a, const Vec& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

HWY_INLINE Vec operator*(const Symmetric& t, const Vec& v) {
  return {t.xx * v.x + t.xy * v.y + t.xz * v.z, t.xy * v.x + t.yy * v.y + t.yz * v.z,
          t.xz * v.x + t.yz * v.y + t.zz * v.z};
}

HWY_INLINE Real inverse_root(Real square) { return all(1) / hn::Sqrt(square); }

HWY_INLINE Vec unit(const Vec& v) { return inverse_root(dot(v, v)) * v; }

/// The strain of a ⊗ b, with shears doubled.
HWY_INLINE Symmetric strain(const Vec& a, const Vec& b) {
  return {a.x * b.x, a.y * b.y, a.z * b.z, a.y * b.z + a.z * b.y, a.x * b.z + a.z * b.x, a.x * b.y + a.y * b.x};
}

HWY_INLINE Symmetric hooke(const Crystal& c, const Symmetric& e) {
  const Real from_z = all(c.c13) * e.zz;
  return {all(c.c11) * e.xx + (all(c.c12) * e.yy + from_z),
          all(c.c11) * e.yy + (all(c.c12) * e.xx + from_z),
          all(c.c13) * (e.xx + e.yy) + all(c.c33) * e.zz,
          all(c.c44) * e.yz,
          all(c.c44) * e.xz,
          all(c.c66) * e.xy};
}

/// (nn)⁻¹ v, by cofactors.
HWY_INLINE Vec solve_christoffel(const Crystal& c, const Vec& n, const Vec& v) {
  const Real xx = n.x * n.x, yy = n.y * n.y, zz = n.z * n.z;
  const Real from_z = all(c.c44) * zz, mixed = all(c.c13 + c.c44) * n.z;
  const Symmetric a{all(c.c11) * xx + (all(c.c66) * yy + from_z),
                    all(c.c11) * yy + (all(c.c66) * xx + from_z),
                    all(c.c44) * (xx + yy) + all(c.c33) * zz,
                    mixed * n.y,
                    mixed * n.x,
                    all(c.c12 + c.c66) * n.x * n.y};
  const Symmetric cofactors{a.yy * a.zz - a.yz * a.yz, a.xx * a.zz - a.xz * a.xz, a.xx * a.yy - a.xy * a.xy,
                            a.xy * a.xz - a.xx * a.yz, a.xy * a.yz - a.yy * a.xz, a.xz * a.yz - a.zz * a.xy};
  return (all(1) / (a.xx * cofactors.xx + a.xy * cofactors.xy + a.xz * cofactors.xz)) * (cofactors * v);
}

/// Q and S for one direction. `AngularFit` describes the polynomials.
struct Tensors {
  Symmetric q;
  Vec s_x, s_y, s_z;  ///< Rows.

  [[nodiscard]] HWY_INLINE Vec s_times(const Vec& v) const { return {dot(s_x, v), dot(s_y, v), dot(s_z, v)}; }
};

HWY_INLINE void hexagonal_tensors(const Crystal& crystal, const Vec& t, Tensors& result) {
  const Real variable = all(2) * t.z * t.z - all(1);
  const double* coefficient = crystal.coefficients;
  std::array<Real, 8> v;
#pragma GCC unroll 8
  for (Real& value : v) value = all(*coefficient++);
  for (int power = 0; power < crystal.degree; ++power) {
#pragma GCC unroll 8
    for (Real& value : v) value = hn::MulAdd(value, variable, all(*coefficient++));
  }
  const Real xx = t.x * t.x, yy = t.y * t.y, xy = t.x * t.y;
  const Real tilt = v[2] * t.z, turn = v[4] * t.z, mixed = v[5] * t.z;
  const Real twist = mixed * (xx - yy), shear = mixed * (xy + xy);
  result.q = {v[0] + v[1] * xx, v[0] + v[1] * yy, v[3], tilt * t.y, tilt * t.x, v[1] * xy};
  result.s_x = {hn::Neg(shear), twist - turn, hn::Neg(v[6] * t.y)};
  result.s_y = {twist + turn, shear, v[6] * t.x};
  result.s_z = {hn::Neg(v[7] * t.y), v[7] * t.x, all(0)};
}

HWY_INLINE Vec on_each_axis(Real constant, Real linear, Real square, const Vec& a) {
  return {constant + a.x * (linear + a.x * square), constant + a.y * (linear + a.y * square),
          constant + a.z * (linear + a.z * square)};
}

HWY_INLINE void cubic_tensors(const Crystal& crystal, const Vec& t, Tensors& result) {
  const Real third = all(1.0 / 3);
  const Vec a{t.x * t.x - third, t.y * t.y - third, t.z * t.z - third};
  const Real squares = dot(a, a), product = a.x * a.y * a.z;
  const double* coefficient = crystal.coefficients;
  std::array<Real, 15> v;
#pragma GCC unroll 15
  for (Real& value : v) value = all(*coefficient++);
  const auto add_terms = [&](Real term, int degree) HWY_ATTR {
    for (; degree <= crystal.degree; degree += 2, term = term * squares) {
#pragma GCC unroll 15
      for (Real& value : v) value = hn::MulAdd(term, all(*coefficient++), value);
    }
  };
  add_terms(squares, 2);
  Real power = product;
  for (int degree = 3; degree <= crystal.degree; degree += 3, power = power * product) add_terms(power, degree);

  const Vec diagonal = on_each_axis(v[0], v[1], v[2], a), mixed = on_each_axis(v[3], v[4], v[5], a);
  const Vec others{t.y * t.z, t.x * t.z, t.x * t.y}, spread{a.y - a.z, a.z - a.x, a.x - a.y};
  const Vec turn = t * spread;
  const Vec s_diagonal = others * turn * on_each_axis(v[6], v[7], v[8], a);
  const Vec even = turn * on_each_axis(v[9], v[10], v[11], a), odd = t * on_each_axis(v[12], v[13], v[14], a);
  const Vec ahead = even + odd, behind = even - odd;
  result.q = {diagonal.x, diagonal.y, diagonal.z, mixed.x * others.x, mixed.y * others.y, mixed.z * others.z};
  result.s_x = {s_diagonal.x, ahead.z, behind.y};
  result.s_y = {behind.z, s_diagonal.y, ahead.x};
  result.s_z = {ahead.y, behind.x, s_diagonal.z};
}

/// A segment's end as the field points see it.
struct End {
  Vec direction;
  Tensors tensors;
};

/// In place, since g++ copies a whole `Tensors` of AVX2 vectors with a slow string instruction.
template <bool Hexagonal>
HWY_INLINE void set_tensors(const Crystal& crystal, End& end) {
  const Vec direction = end.direction;
  Hexagonal ? hexagonal_tensors(crystal, direction, end.tensors) : cubic_tensors(crystal, direction, end.tensors);
}

template <bool Hexagonal>
HWY_INLINE End end_at(const Crystal& crystal, const Vec& separation) {
  End end;
  end.direction = unit(separation);
  set_tensors<Hexagonal>(crystal, end);
  return end;
}

/// The rows of 4π β.
using Sum = std::array<Vec, 3>;

HWY_INLINE void add_segment(const Crystal& crystal, const Source& source, const End& start, const End& end,
                            const Vec& e, Real inverse_distance, Sum& sum) {
  const Vec burgers = all(source.burgers);
  const Vec n = cross(all(source.tangent), e);
  const Symmetric slip = hooke(crystal, strain(burgers, e));
  const Vec w = solve_christoffel(crystal, n, slip * n);
  const Symmetric relief = hooke(crystal, strain(w, n));
  const Symmetric t{relief.xx - slip.xx, relief.yy - slip.yy, relief.zz - slip.zz,
                    relief.yz - slip.yz, relief.xz - slip.xz, relief.xy - slip.xy};
  const Tensors& a = start.tensors;
  const Tensors& b = end.tensors;
  const Tensors change{{}, b.s_x - a.s_x, b.s_y - a.s_y, b.s_z - a.s_z};
  const Vec along_e = change.s_times(burgers);
  const Vec along_n = a.q * (t * cross(n, start.direction)) - b.q * (t * cross(n, end.direction)) - change.s_times(w);
  const Vec scaled_e = inverse_distance * e, scaled_n = inverse_distance * n;
  sum[0] = sum[0] + along_e.x * scaled_e + along_n.x * scaled_n;
  sum[1] = sum[1] + along_e.y * scaled_e + along_n.y * scaled_n;
  sum[2] = sum[2] + along_e.z * scaled_e + along_n.z * scaled_n;
}

/// The formula is 0/0 on a segment's extension. A point nearer than this angle to it is moved out to this angle,
/// which costs a relative error of the same size.
constexpr double least_angle = 1e-7;

/// The part of a segment from `from` to `to`, both measured along it from the foot of the field point.
template <bool Hexagonal>
HWY_INLINE void add_part(const Crystal& crystal, const Source& source, Real from, Real to, const Vec& e, Real distance,
                         Real cutoff, Sum& sum) {
  const auto present = hn::Lt(from, to);
  if (hn::AllFalse(Tag(), present)) return;
  const Real nearest = hn::Max(hn::Max(from, hn::Neg(to)), cutoff);
  const Real safe_distance = hn::Max(distance, all(least_angle) * nearest);
  const Vec tangent = all(source.tangent);
  add_segment(crystal, source, end_at<Hexagonal>(crystal, safe_distance * e - from * tangent),
              end_at<Hexagonal>(crystal, safe_distance * e - to * tangent), e,
              hn::IfThenElseZero(present, all(1) / safe_distance), sum);
}

/// The rare case: some point is collinear with the segment, or its cut-off sphere takes a piece out of it.
template <bool Hexagonal>
HWY_NOINLINE void add_clipped(const Crystal& crystal, const Source& source, const Vec& separation, Real cutoff,
                              Sum& sum) {
  const Vec tangent = all(source.tangent);
  const Real foot = dot(separation, tangent);
  const Vec offset = cross(cross(tangent, separation), tangent);
  const Real distance = hn::Sqrt(dot(offset, offset));
  const auto on_line = hn::Le(distance, all(1e-12) * hn::Abs(foot));
  const Vec outward = (all(1) / distance) * offset, normal = all(source.normal);
  const Vec e{hn::IfThenElse(on_line, normal.x, outward.x), hn::IfThenElse(on_line, normal.y, outward.y),
              hn::IfThenElse(on_line, normal.z, outward.z)};
  const Real gap = hn::Sqrt(hn::Max(cutoff * cutoff - distance * distance, all(0)));
  const Real from = hn::Neg(foot), to = all(source.length) - foot;
  add_part<Hexagonal>(crystal, source, from, hn::Min(to, hn::Neg(gap)), e, distance, cutoff, sum);
  add_part<Hexagonal>(crystal, source, hn::Max(from, gap), to, e, distance, cutoff, sum);
}

/// A segment's line as the field points see it.
struct Side {
  const Source* source;
  std::size_t start;  ///< The index of its first end. The other follows.
  Vec e;
  Real inverse_distance;
};

constexpr std::size_t tile_size = 16;

/// One segment is a long chain of dependent operations. Three short loops over a tile of segments let the processor
/// overlap the work of several.
template <bool Hexagonal>
HWY_NOINLINE void add_tile(const Crystal& crystal, std::span<const Source> tile, const Vec& point, Real cutoff,
                           Sum& total) {
  std::array<Side, tile_size> sides;
  std::array<End, 2 * tile_size> ends;
  std::size_t side_count = 0, end_count = 0;
  bool start_is_known = false;
  for (const Source& source : tile) {
    const Vec tangent = all(source.tangent);
    const Vec separation = point - all(source.start);
    const Real foot = dot(separation, tangent);
    const Vec offset = separation - foot * tangent;
    const Real square = dot(offset, offset);
    const Real beyond = hn::Max(hn::Max(hn::Neg(foot), foot - all(source.length)), all(0));
    const auto special = hn::Or(hn::Lt(square + beyond * beyond, cutoff * cutoff),
                                hn::Le(square, all(least_angle * least_angle) * foot * foot));
    if (HWY_UNLIKELY(!hn::AllFalse(Tag(), special))) {
      add_clipped<Hexagonal>(crystal, source, separation, cutoff, total);
      start_is_known = false;
      continue;
    }
    const Real inverse_distance = inverse_root(square);
    if (!(source.continues && start_is_known)) ends[end_count++].direction = unit(separation);
    sides[side_count++] = {&source, end_count - 1, inverse_distance * offset, inverse_distance};
    ends[end_count++].direction = unit(separation - all(source.length) * tangent);
    start_is_known = true;
  }
  for (End& end : std::span(ends).first(end_count)) set_tensors<Hexagonal>(crystal, end);
  for (const Side& side : std::span(sides).first(side_count)) {
    add_segment(crystal, *side.source, ends[side.start], ends[side.start + 1], side.e, side.inverse_distance, total);
  }
}

void sum_batches(const Crystal& crystal, std::span<const Source> sources, std::span<Batch> batches) {
  const Tag tag;
  for (Batch& batch : batches) {
    for (std::size_t lane = 0; lane < batch_size; lane += hn::Lanes(tag)) {
      const Vec point{hn::Load(tag, &batch.position[0][lane]), hn::Load(tag, &batch.position[1][lane]),
                      hn::Load(tag, &batch.position[2][lane])};
      const Real cutoff = hn::Load(tag, &batch.cutoff[lane]);
      const Vec zero{all(0), all(0), all(0)};
      Sum sum{zero, zero, zero};
      for (std::size_t first = 0; first < sources.size(); first += tile_size) {
        const auto tile = sources.subspan(first, std::min(tile_size, sources.size() - first));
        (crystal.hexagonal ? add_tile<true> : add_tile<false>)(crystal, tile, point, cutoff, sum);
      }
      for (std::size_t row = 0; row < 3; ++row) {
        const Vec scaled = all(0.25 * std::numbers::inv_pi) * sum[row];
        hn::Store(scaled.x, tag, &batch.distortion[3 * row][lane]);
        hn::Store(scaled.y, tag, &batch.distortion[3 * row + 1][lane]);
        hn::Store(scaled.z, tag, &batch.distortion[3 * row + 2][lane]);
      }
    }
  }
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace epidis::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace epidis::simd {

HWY_EXPORT(sum_batches);
HWY_EXPORT(target_name);

void sum_distortion(const Crystal& crystal, std::span<const Source> sources, std::span<Batch> batches) {
  HWY_DYNAMIC_DISPATCH(sum_batches)(crystal, sources, batches);
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace epidis::simd
#endif
