#include "tests/benchmarks/peak_rate.h"

#include <array>
#include <cstddef>

// Vectors of run-time length cannot be members of an array.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/benchmarks/peak_rate.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace epidis::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double run_chains(long rounds) {
  // Enough chains to fill two pipelines of six stages, and few enough for sixteen registers.
  constexpr std::size_t chain_count = 12;
  const hn::ScalableTag<double> tag;
  // The compiler must not know the numbers, or it could do the work itself.
  volatile double unknown = 0.5;
  const auto factor = hn::Set(tag, unknown), addend = hn::Set(tag, unknown);
  std::array<hn::Vec<decltype(tag)>, chain_count> chains;
#pragma GCC unroll 12
  for (auto& chain : chains) chain = hn::Set(tag, unknown);
  for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, factor, addend);
  }
#pragma GCC unroll 12
  for (const auto& chain : chains) unknown = hn::GetLane(hn::SumOfLanes(tag, chain));
  return 2 * static_cast<double>(rounds) * static_cast<double>(chain_count * hn::Lanes(tag));
}

}  // namespace epidis::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace epidis {

HWY_EXPORT(run_chains);

double multiply_add(long rounds) { return HWY_DYNAMIC_DISPATCH(run_chains)(rounds); }

}  // namespace epidis
#endif
