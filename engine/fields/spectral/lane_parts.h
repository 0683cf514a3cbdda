#pragma once

/// Runs a hot loop on as many lanes at a time as a register holds. g++ keeps a wider vector in memory, which is several
/// times as slow.

#include <cstring>

#include "engine/fields/spectral/lanes.h"

namespace epidis::spectral {

using HalfLanes = double __attribute__((vector_size(sizeof(Lanes) / 2)));

/// Picks some of the lanes.
template <class V>
struct Part {
  int first = 0;

  [[gnu::always_inline]] V operator()(const Lanes& all) const {
    V some;
    std::memcpy(&some, reinterpret_cast<const double*>(&all) + first, sizeof(V));
    return some;
  }
  [[gnu::always_inline]] ComplexOf<V> operator()(const Complex& all) const {
    return {(*this)(all.re), (*this)(all.im)};
  }
  [[gnu::always_inline]] TripleOf<V> operator()(const Triple& all) const {
    return {(*this)(all[0]), (*this)(all[1]), (*this)(all[2])};
  }

  [[gnu::always_inline]] void set(Lanes& all, const V& some) const {
    std::memcpy(reinterpret_cast<double*>(&all) + first, &some, sizeof(V));
  }
  [[gnu::always_inline]] void set(Triple& all, const TripleOf<V>& some) const {
    for (int i = 0; i < 3; ++i) {
      set(all[i].re, some[i].re);
      set(all[i].im, some[i].im);
    }
  }
};

template <class Loop>
[[gnu::always_inline]] inline void in_halves(const Loop& loop) {
  for (const int first : {0, lane_count / 2}) loop(Part<HalfLanes>{first});
}

#ifdef __x86_64__
template <class Loop>
[[gnu::target("avx512f")]] void with_avx512(const Loop& loop) {
  loop(Part<Lanes>{});
}

template <class Loop>
[[gnu::target("avx2,fma")]] void with_avx2(const Loop& loop) {
  in_halves(loop);
}
#endif

/// Calls `loop`, which must always be inlined, with each `Part`.
template <class Loop>
void in_parts(const Loop& loop) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return with_avx512(loop);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return with_avx2(loop);
#endif
  in_halves(loop);
}

}  // namespace epidis::spectral
