#pragma once

#include <algorithm>
#include <chrono>

namespace epidis {

using Seconds = std::chrono::duration<double>;

/// Says when a chore is due, which is ever more rarely as a run goes on.
class Pace {
 public:
  /// The pause is `share` of the time so far, kept between `shortest` and `longest`.
  Pace(double share, Seconds shortest, Seconds longest)
      : share_(share), shortest_(shortest), longest_(longest), next_(shortest) {}

  [[nodiscard]] bool due() const { return elapsed() >= next_; }

  /// A costly chore asks for a pause that may exceed the longest.
  void done(Seconds least_pause = {}) {
    const Seconds now = elapsed();
    next_ = now + std::max(std::clamp(share_ * now, shortest_, longest_), least_pause);
  }

 private:
  [[nodiscard]] Seconds elapsed() const { return std::chrono::steady_clock::now() - start_; }

  double share_;
  Seconds shortest_;
  Seconds longest_;
  Seconds next_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace epidis
