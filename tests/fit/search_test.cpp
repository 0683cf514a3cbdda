// The search, on functions whose answers are known in closed form.

#include "client/fit/search.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "client/fit/statistics.h"

namespace epidis::fit {
namespace {

using testing::ElementsAre;

/// The standard fixes the generator's output, but not that of its distributions.
class Noise {
 public:
  explicit Noise(std::uint64_t seed) : generator_(seed) {}

  double operator()() {
    const double radius = std::sqrt(-2 * std::log(1 - fraction()));
    return radius * std::cos(2 * std::numbers::pi * fraction());
  }

 private:
  double fraction() { return static_cast<double>(generator_() >> 11U) * 0x1p-53; }

  std::mt19937_64 generator_;
};

/// An empty result stands for a job that fails.
Trials trials_of(const std::function<Values(const Point&, int seed)>& function, int seeds = 1) {
  return Trials([=](const std::vector<Point>& points) {
    std::vector<Trial> trials(points.size(), {{}, "the engine gave up"});
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (int seed = 0; seed < seeds && function(points[i], seed).size() > 0; ++seed) {
        trials[i].by_seed.push_back(function(points[i], seed));
      }
    }
    return trials;
  });
}

Fit fit_to(const std::vector<Target>& targets, std::size_t parameters,
           const std::function<Values(const Point&)>& function) {
  Trials trials = trials_of([&](const Point& x, int) { return function(x); });
  return fit_measurements(trials, parameters, targets);
}

bool covers(const Interval& interval, double truth) { return interval.low <= truth && truth <= interval.high; }

/// Counts the fits of 200 whose first interval holds 0.4, and the mean width.
std::pair<int, double> coverage_of(const std::function<Fit(Noise&)>& fit_once) {
  Noise noise(1);
  int count = 0;
  double width = 0;
  for (int i = 0; i < 200; ++i) {
    const Interval interval = fit_once(noise).intervals.front();
    count += covers(interval, 0.4) ? 1 : 0;
    width += (interval.high - interval.low) / 200;
  }
  return {count, width};
}

// 190 of 200 are expected, give or take 3.
constexpr int least_covered = 181;

TEST(Search, StraightLineGetsTheTextbookValuesAndErrors) {
  const Values t{0, 1, 2, 3};
  const Fit fit = fit_to({{0.31, 0.02}, {0.89, 0.02}, {1.51, 0.02}, {2.09, 0.02}}, 2,
                         [&](const Point& x) -> Values { return x[0] + x[1] * t; });
  EXPECT_NEAR(fit.best[0], 0.306, 0.002);
  EXPECT_NEAR(fit.best[1], 0.596, 0.001);
  EXPECT_NEAR(fit.chi_square, 0.8, 0.02);
  EXPECT_NEAR(fit.intervals[0].high - fit.intervals[0].low, 2 * 1.96 * 0.02 * std::sqrt(14.0 / 20), 5e-4);
  EXPECT_NEAR(fit.intervals[1].high - fit.intervals[1].low, 2 * 1.96 * 0.02 * std::sqrt(4.0 / 20), 5e-4);
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::determined);
  EXPECT_TRUE(fit.agrees());
}

TEST(Search, IntervalOfAnExponentialIsLopsided) {
  const Fit fit = fit_to({{6.7, 1.4}}, 1, [](const Point& x) { return Values{40 * std::exp(-4 * x[0])}; });
  EXPECT_NEAR(fit.best[0], std::log(40 / 6.7) / 4, 0.008);
  EXPECT_NEAR(fit.intervals[0].low, std::log(40 / (6.7 + 1.96 * 1.4)) / 4, 0.003);
  EXPECT_NEAR(fit.intervals[0].high, std::log(40 / (6.7 - 1.96 * 1.4)) / 4, 0.003);
}

TEST(Search, IntervalsCoverTheTruthWhenTheSimulationIsRough) {
  const Values t{1, 1.2, 1.4, 1.6, 1.8, 2};
  const auto smooth = [&](const Point& x) -> Values { return 10 * (1 + x[1]) * std::exp(-2 * x[0] * t); };
  const auto [count, width] = coverage_of([&](Noise& noise) {
    std::vector<Target> targets;
    for (const double value : smooth({0.4, 0.5})) targets.push_back({value + 0.1 * noise(), 0.1});
    const double phase = noise();
    return fit_to(targets, 2, [&](const Point& x) -> Values {
      return smooth(x) + 0.03 * std::sin(phase + 1e5 * (x[0] + x[1]) * t);
    });
  });
  EXPECT_GE(count, least_covered);
  EXPECT_LT(width, 0.08);
}

TEST(Search, IntervalsCoverTheScatterOfSeedsThatAllPointsShare) {
  const Values t{1, 2, 3, 4};
  const auto [count, width] = coverage_of([&](Noise& noise) {
    std::vector<Target> targets;
    for (const double time : t) targets.push_back({0.4 * time + 0.002 * noise(), 0.002});
    const std::vector<double> luck{noise(), noise(), noise(), noise(), noise()};
    Trials trials = trials_of([&](const Point& x, int seed) -> Values { return (x[0] + 0.05 * luck[seed]) * t; }, 5);
    return fit_measurements(trials, 1, targets);
  });
  EXPECT_GE(count, least_covered);
  // Student's factor for five seeds, and the mean of their standard deviation.
  EXPECT_NEAR(width, 2 * 2.776 * 0.94 * 0.05 / std::sqrt(5), 0.025);
}

TEST(Search, IntervalsCoverTheTruthForATraceWithoutUncertainties) {
  Values t(60);
  for (std::size_t i = 0; i < t.size(); ++i) t[i] = static_cast<double>(i) / 60;
  for (const double memory : {0.0, 0.6}) {
    const auto [count, width] = coverage_of([&](Noise& noise) {
      std::vector<Target> targets;
      double drift = 0;
      for (const double time : t) {
        drift = memory * drift + 0.02 * noise();
        targets.push_back({.value = 7 + 0.4 * time + drift, .trace = 0, .free_offset = true});
      }
      return fit_to(targets, 1, [&](const Point& x) -> Values { return x[0] * t; });
    });
    EXPECT_GE(count, least_covered - (memory > 0 ? 5 : 0)) << memory;
    EXPECT_NEAR(width * (1 - memory), 2 * 2.0 * 0.02 * std::sqrt(12.0 / 60), 0.008) << memory;
  }
}

TEST(Search, FindsTheStepOfACount) {
  const Fit fit = fit_to({{6, 0.3}}, 1, [](const Point& x) { return Values{std::floor(7 * x[0] * x[0] + 3)}; });
  EXPECT_EQ(fit.chi_square, 0);
  EXPECT_THAT(fit.intervals[0].low, testing::AllOf(testing::Le(std::sqrt(3.0 / 7)), testing::Ge(0.6)));
  EXPECT_THAT(fit.intervals[0].high, testing::AllOf(testing::Ge(std::sqrt(4.0 / 7)), testing::Le(0.8)));
}

TEST(Search, SaysThatAValueWithoutEffectIsUndetermined) {
  const Fit fit = fit_to({{0.4, 0.01}}, 2, [](const Point& x) { return Values{x[0] + 1e-4 * std::sin(1e4 * x[1])}; });
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::determined);
  EXPECT_NEAR(fit.intervals[0].high - fit.intervals[0].low, 0.0392, 0.002);
  EXPECT_EQ(fit.intervals[1].verdict, Verdict::undetermined);
}

TEST(Search, SaysThatValuesWhichActOnlyTogetherAreConfounded) {
  const Values t{1, 2, 3};
  const Fit fit = fit_to({{1, 0.01}, {2, 0.01}, {3, 0.01}}, 2,
                         [&](const Point& x) -> Values { return (1 + 9 * x[1]) * std::exp(-4 * x[0]) * t; });
  EXPECT_LT(fit.chi_square, 0.1);
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::confounded);
  EXPECT_EQ(fit.intervals[1].verdict, Verdict::confounded);
  EXPECT_THAT(fit.intervals[0].partners, ElementsAre(1));
  EXPECT_NEAR(fit.intervals[0].high, std::log(10) / 4, 0.02);
}

TEST(Search, ANullResultGivesOnlyALimit) {
  const Fit fit = fit_to({{0, 1}}, 1, [](const Point& x) { return Values{40 * std::exp(-10 * x[0])}; });
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::lower_limit);
  EXPECT_NEAR(fit.intervals[0].low, std::log(40 / 1.96) / 10, 0.02);
}

TEST(Search, SaysThatTwoMinimaAreAmbiguous) {
  const Fit fit = fit_to({{0.09, 0.002}}, 1, [](const Point& x) { return Values{std::pow(x[0] - 0.48, 2)}; });
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::ambiguous);
  EXPECT_TRUE(covers(fit.intervals[0], 0.181) && covers(fit.intervals[0], 0.779));
}

TEST(Search, DataOutOfReachDoNotAgree) {
  const Fit fit = fit_to({{2, 0.1}}, 1, [](const Point& x) { return Values{x[0]}; });
  EXPECT_THAT(fit.best, ElementsAre(1));
  EXPECT_FALSE(fit.agrees());
  EXPECT_EQ(fit.intervals[0].verdict, Verdict::lower_limit);
}

TEST(Search, ScatterBeyondTheUncertaintiesWidensTheInterval) {
  const Fit fit = fit_to({{0.3, 0.01}, {0.4, 0.01}, {0.5, 0.01}}, 1, [](const Point& x) { return Values(x[0], 3); });
  EXPECT_FALSE(fit.agrees());
  EXPECT_NEAR(fit.intervals[0].high - fit.intervals[0].low, 2 * 1.96 * 0.1 / std::sqrt(3), 0.005);
}

TEST(Search, FindsAMinimumOnABound) {
  const Fit fit = fit_to({{1.7, 0.01}, {0.7, 0.01}, {1.2, 0.01}}, 2, [](const Point& x) {
    return Values{x[0] + x[1], x[0] - x[1], x[0]};
  });
  EXPECT_EQ(fit.best[0], 1);
  EXPECT_NEAR(fit.best[1], 0.5, 0.03);
}

TEST(Search, PassesOverJobsThatFail) {
  const Fit fit = fit_to({{0.36, 0.01}}, 1, [](const Point& x) { return x[0] < 0.33 ? Values{} : Values{x[0]}; });
  EXPECT_NEAR(fit.best[0], 0.36, 0.002);
  EXPECT_THAT(
      [] {
        return fit_to({{0.3, 0.1}}, 1, [](const Point&) { return Values{}; });
      },
      testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("the engine gave up")));
}

TEST(Search, AnErrorInTheMiddleOfADescentReachesTheCaller) {
  int calls = 0;
  const auto interrupted = [&](const Point& x) { return ++calls > 14 ? throw std::domain_error("") : Values{x[0]}; };
  EXPECT_THROW(fit_to({{0.4, 0.01}}, 1, interrupted), std::domain_error);
}

TEST(Recipe, MeetsAValueAndALimitTogether) {
  Trials trials = trials_of([](const Point& x, int) { return Values{std::exp(x[0]) - 2 * x[1] - 0.3, x[0] * x[2]}; });
  const Recipe recipe = find_recipe(trials, 3, {{0, 0.001}, {.value = 0.75, .relation = Relation::above}});
  const Point& x = recipe.best;
  EXPECT_THAT(recipe.met, ElementsAre(true, true));
  EXPECT_NEAR(std::exp(x[0]) - 2 * x[1], 0.3, 0.001);
  EXPECT_GE(x[0] * x[2], 0.75);
}

TEST(Recipe, SaysWhenAGoalIsOutOfReach) {
  Trials trials = trials_of([](const Point& x, int) { return Values{1 + 2 * x[0]}; });
  const Recipe recipe = find_recipe(trials, 2, {{0, 0.1}});
  EXPECT_THAT(recipe.met, ElementsAre(false));
  EXPECT_EQ(recipe.best[0], 0);
  EXPECT_THAT(recipe.leeway, ElementsAre(testing::DoubleNear(0.05, 1e-6), INFINITY));
}

TEST(Statistics, SpreadPointsFillEveryPartOfEachAxisOnce) {
  const auto points = spread_points(8, 3);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> parts;
    parts.reserve(points.size());
    for (const auto& point : points) parts.push_back(16 * point[axis]);
    EXPECT_THAT(parts, testing::UnorderedElementsAre(1, 3, 5, 7, 9, 11, 13, 15));
  }
}

}  // namespace
}  // namespace epidis::fit
