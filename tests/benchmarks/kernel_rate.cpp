// Times the segment kernels against the peak rate of the core, and against the kernel of another code.

#include <dlfcn.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <stdexcept>
#include <string>

#include "engine/elasticity/medium.h"
#include "engine/elasticity/reference_kernel.h"
#include "engine/elasticity/simd_kernel.h"
#include "tests/benchmarks/kernel_workload.h"
#include "tests/benchmarks/peak_rate.h"
#include "tests/benchmarks/peer_kernel.h"
#include "tests/benchmarks/processor_time.h"

namespace epidis {
namespace {

constexpr const char* usage = R"(Usage: epidis-kernel [--peer LIBRARY]

Times the stress of 512 unconnected segments at 512 points in GaN and GaAs, on one thread.
  --peer LIBRARY  also times a shared library that exports the function in tests/benchmarks/peer_kernel.h
)";

using Peer = decltype(&epidis_peer_stress);
using Kernel = std::function<std::vector<Stress>(std::span<const Segment>, std::span<const FieldPoint>)>;

Peer load_peer(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW);
  void* function = library != nullptr ? dlsym(library, "epidis_peer_stress") : nullptr;
  if (function == nullptr) throw std::runtime_error(dlerror());
  return reinterpret_cast<Peer>(function);
}

Kernel our_kernel(const Medium& medium) {
  return [&medium](std::span<const Segment> segments, std::span<const FieldPoint> points) {
    std::vector<Stress> stresses(points.size());
    medium.distortion(segments, points, stresses);
    for (Stress& stress : stresses) stress = medium.stiffness().stress(stress);
    return stresses;
  };
}

Kernel peer_kernel(Peer peer, const Stiffness& stiffness) {
  return [peer, &stiffness](std::span<const Segment> segments, std::span<const FieldPoint> points) {
    Eigen::Matrix<double, 9, Eigen::Dynamic> sources(9, segments.size());
    Eigen::Matrix3Xd positions(3, points.size());
    Eigen::Matrix<double, 6, Eigen::Dynamic> values(6, points.size());
    for (int i = 0; i < sources.cols(); ++i) sources.col(i) << segments[i].start, segments[i].end, segments[i].burgers;
    for (int i = 0; i < positions.cols(); ++i) positions.col(i) = points[i].position;
    peer(stiffness.voigt.data(), sources.data(), sources.cols(), positions.data(), positions.cols(), values.data());
    std::vector<Stress> stresses(points.size());
    for (int i = 0; i < values.cols(); ++i) stresses[i] = from_voigt(values.col(i));
    return stresses;
  };
}

/// The arithmetic of simd_kernel.cpp for one segment with two ends of its own, at one point. A multiply-add counts
/// two, a division or a root one, and comparisons, changes of sign, packing and Hooke's law at the point nothing.
int flops_for_pair(const AngularFit& fit) {
  constexpr int for_geometry = 55, for_segment = 314;
  const auto coefficients = static_cast<int>(fit.field.coefficients.size());
  const int for_end = fit.hexagonal ? 2 * (coefficients - 8) + 26 : 2 * (coefficients - 15) + coefficients / 15 + 100;
  return for_geometry + for_segment + 2 * for_end;
}

/// The least time of each piece of work. They take turns, so that all meet the same state of the machine.
std::vector<double> best_times(const std::vector<std::function<void()>>& works) {
  constexpr int turns = 7;
  constexpr double turn_length = 0.05;
  std::vector<double> best(works.size(), INFINITY);
  for (int turn = 0; turn < turns; ++turn) {
    for (std::size_t i = 0; i < works.size(); ++i) {
      double total = 0, count = 0;
      for (; total < turn_length; ++count) total += processor_time(works[i]);
      best[i] = std::min(best[i], total / count);
    }
  }
  return best;
}

/// Of single pairs, relative to the reference kernel.
void print_errors(const Kernel& kernel, const Workload& workload) {
  std::vector<double> errors;
  for (std::size_t i = 0; i < workload.segments.size(); ++i) {
    const Segment& segment = workload.segments[i];
    const FieldPoint& point = workload.points[i];
    const Stress exact = reference_stress(workload.material.stiffness, segment, point.position);
    errors.push_back((kernel({&segment, 1}, {&point, 1}).front() - exact).norm() / exact.norm());
    if (!std::isfinite(errors.back())) throw std::runtime_error("a kernel gave a stress that is not finite");
  }
  std::ranges::sort(errors);
  std::printf("error %.1e at the median and %.1e at worst\n", errors[errors.size() / 2], errors.back());
}

void measure(const char* name, Peer peer, int target) {
  const Workload workload = make_workload(name, 512, 512, false);
  const Material& material = workload.material;
  const Medium medium(material.structure, material.stiffness, Matrix3::Identity());
  const Kernel ours = our_kernel(medium), theirs = peer_kernel(peer, material.stiffness);

  double peak_flops = 0;
  std::vector<std::function<void()>> works{[&] { peak_flops = multiply_add(2'000'000); },
                                           [&] { ours(workload.segments, workload.points); }};
  if (peer != nullptr) works.emplace_back([&] { theirs(workload.segments, workload.points); });
  for (const auto& warm_up : works) warm_up();
  const std::vector<double> times = best_times(works);

  const auto pairs = static_cast<double>(workload.segments.size() * workload.points.size());
  const int flops = flops_for_pair(fit_angular_tensors(material.structure, material.stiffness));
  const double rate = flops * pairs / times[1], peak = peak_flops / times[0];
  std::printf("%s, %s\n  ours   %8.1f ns a pair, ", name, simd::instruction_set(), 1e9 * times[1] / pairs);
  print_errors(ours, workload);
  std::printf("  rate   %8.1f GFLOP/s at %d a pair: %.0f %% of the peak of %.1f\n", rate / 1e9, flops,
              100 * rate / peak, peak / 1e9);
  if (peer == nullptr) return;
  std::printf("  peer   %8.1f ns a pair, ", 1e9 * times[2] / pairs);
  print_errors(theirs, workload);
  std::printf("  ratio  %8.1f   target: at least %d\n", times[2] / times[1], target);
}

}  // namespace
}  // namespace epidis

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  if (!words.empty() && (words.size() != 2 || words[0] != "--peer")) {
    std::fputs(epidis::usage, words[0] == "--help" ? stdout : stderr);
    return words[0] == "--help" ? 0 : 2;
  }
  try {
    const epidis::Peer peer = words.empty() ? nullptr : epidis::load_peer(words[1]);
    epidis::measure("GaN", peer, 100);
    epidis::measure("GaAs", peer, 20);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "epidis-kernel: %s\n", error.what());
    return 1;
  }
}
