#include "engine/elasticity/periodic_sum.h"

#include <gtest/gtest.h>

#include <complex>
#include <iostream>
#include <numbers>
#include <random>

#include "engine/fields/storeyed_sum.h"
#include "engine/materials/alloy.h"
#include "tests/verification/threads.h"

namespace epidis {
namespace {

using std::numbers::pi;

constexpr double cell = 100;

Stress stress_at(const Medium& medium, const std::vector<Polyline>& lines, const Vector3& point) {
  const FieldPoint field_point{point};
  return medium.stiffness().stress(PeriodicSum(lines, cell, 4e-4).distortion(medium, {&field_point, 1})[0]);
}

TEST(PeriodicSum, LatticeOfLikeScrewsGivesWeierstrassZetaOnAUniformBackground) {
  const Material material = make_material("AlN");
  const Medium medium(material.structure, material.stiffness, Matrix3::Identity());
  const Vector3 place(17, 88, 0);
  const double burgers = 0.498, scale = material.stiffness.voigt(3, 3) * burgers / (2 * cell);
  const std::vector<Polyline> lines{{{0, 0, burgers}, {place - Vector3(0, 0, 300), place + Vector3(0, 0, 350)}}};
  for (const Vector3& offset : {Vector3(5, 3, 0), Vector3(-31, 20, 30), Vector3(50, -44, 10), Vector3(11, -49, 50)}) {
    // Each row of screws sums to a cotangent. The background adds the term that makes the sum periodic in y.
    std::complex<double> sum(0, 2 * offset.y() / cell);
    for (int row = -10; row <= 10; ++row)
      sum += 1.0 / std::tan(pi * std::complex(offset.x(), offset.y() - row * cell) / cell);
    const Stress stress = stress_at(medium, lines, place + offset);
    EXPECT_NEAR(stress(1, 2), scale * sum.real(), 1e-3 * scale);
    EXPECT_NEAR(stress(0, 2), scale * sum.imag(), 1e-3 * scale);
  }
}

TEST(PeriodicSum, RowOfEdgesGivesTheStressOfATiltWall) {
  const double shear = 80, poisson = 0.25, lame = 2 * shear * poisson / (1 - 2 * poisson), burgers = 0.3;
  const Medium medium(Structure::diamond, Stiffness::cubic(lame + 2 * shear, lame, shear), Matrix3::Identity());
  // b = z and ξ = x, so the wall lies along y and the glide planes are normal to y.
  const std::vector<Polyline> lines{{{0, 0, burgers}, {{0, 40, 0}, {cell, 40, 0}}}};
  const double scale = shear * burgers * pi / ((1 - poisson) * cell);
  for (const Vector3& offset : {Vector3(3, 10, 7), Vector3(60, -45, 20), Vector3(99, 25, -60)}) {
    const double across = 2 * pi * offset.z() / cell, along = 2 * pi * offset.y() / cell;
    const double exact = -scale * offset.z() / cell * (std::cosh(across) * std::cos(along) - 1) /
                         std::pow(std::cosh(across) - std::cos(along), 2);
    EXPECT_NEAR(stress_at(medium, lines, Vector3(0, 40, 0) + offset)(1, 2), exact, 2e-4 * scale);
  }
}

TEST(PeriodicSum, DoesNotChangeWhenTheCellIsShiftedOrTheLinesAreReversed) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto any = [&] { return Vector3{uniform(random), uniform(random), uniform(random)}; };
  for (const char* name : {"GaN", "GaAs"}) {
    const Material material = make_material(name);
    const Medium medium(material.structure, material.stiffness,
                        Eigen::AngleAxisd(1, any().normalized()).toRotationMatrix());
    for (int trial = 0; trial < 5; ++trial) {
      Polyline line{0.3 * any(), {{0, 0, -400}, {0, 0, -90}, 80 * any(), 80 * any(), {30, -20, 90}, {30, -20, 400}}};
      const Vector3 point = 90 * any(), shift(250 * uniform(random), 250 * uniform(random), 0);
      const Stress before = stress_at(medium, {line}, point);
      for (Vector3& node : line.points) node += shift;
      std::ranges::reverse(line.points);
      line.burgers = -line.burgers;
      const double scale = material.stiffness.shear_modulus() * line.burgers.norm() / cell;
      EXPECT_LT((stress_at(medium, {line}, point + shift) - before).norm(), 2e-3 * scale) << name;
    }
  }
}

/// Wavy lines that lean through a film and go straight on beyond it, one to each `spacing` squared, and two misfit
/// lines that cross the cell. There are field points all along them.
struct Forest {
  static constexpr double spacing = 100, burgers = 0.3;

  double size;
  std::vector<Polyline> lines;
  std::vector<FieldPoint> points;

  Forest(int count, double thickness) : size(spacing * std::sqrt(count)) {
    for (int i = 0; i < count; ++i) add_thread(thickness);
    add_misfit_line({size, 0, 0}, 0);
    add_misfit_line({size, -size, 0}, thickness / 3);
  }

  /// The distortion of one line at the distance of its neighbours.
  [[nodiscard]] static double scale() { return burgers / (2 * pi * spacing); }

 private:
  Vector3 any() {
    std::uniform_real_distribution<double> uniform(-1, 1);
    return {uniform(random_), uniform(random_), uniform(random_)};
  }

  void add_line(const std::vector<Vector3>& nodes, std::size_t ends_without_points) {
    lines.push_back({burgers * any().normalized(), nodes});
    for (std::size_t i = ends_without_points; i + 1 + ends_without_points < nodes.size(); ++i) {
      for (const double at : {0.05, 0.2, 0.4, 0.6, 0.8, 0.95}) {
        points.push_back({nodes[i] + at * (nodes[i + 1] - nodes[i]), 0.5});
      }
    }
  }

  void add_thread(double thickness) {
    const Vector3 flat(1, 1, 0), foot = (flat + any()).cwiseProduct(flat) * size / 2;
    const Vector3 slope = 0.15 * any().cwiseProduct(flat), wave = 2 * any().cwiseProduct(flat);
    std::vector<Vector3> nodes{foot - Vector3(0, 0, 3 * size)};
    for (double depth = thickness; depth > 0.5; depth -= std::min(depth / 3, spacing / 2)) {
      const double z = thickness - depth;
      nodes.emplace_back(foot + z * (slope + Vector3::UnitZ()) + wave * std::sin(z / 40));
    }
    nodes.emplace_back(nodes.back() + Vector3(0, 0, 3 * size));
    add_line(nodes, 1);
  }

  void add_misfit_line(const Vector3& period, double z) {
    const Vector3 start(-0.3 * size, 0.8 * size, z), wave = 3 * any();
    std::vector<Vector3> nodes;
    for (int i = 0; i <= 24; ++i) nodes.emplace_back(start + period * i / 24 + wave * std::sin(pi * i / 4));
    add_line(nodes, 0);
  }

  std::mt19937_64 random_{7};
};

Medium tilted_medium(const char* name) {
  const Material material = make_material(name);
  return {material.structure, material.stiffness, Eigen::AngleAxisd(0.4, Vector3(0.6, 0.8, 0)).toRotationMatrix()};
}

/// Every segment of every image, faded out over a distance of cells. What that leaves out depends on height alone.
Distortion plain_sum(const Medium& medium, const Forest& forest, const FieldPoint& point) {
  std::vector<FieldPoint> images;
  std::vector<double> weights;
  for (int i = -10; i <= 10; ++i) {
    for (int j = -10; j <= 10; ++j) {
      const Vector3 image = point.position + forest.size * Vector3(i, j, 0);
      const double radius = (image.head<2>() / forest.size - Vector2(0.5, 0.5)).norm();
      if (radius > 9.5) continue;
      images.push_back({image, point.cutoff});
      weights.push_back(std::erfc((radius - 5.5) / 1.2) / 2);
    }
  }
  std::vector<Segment> segments;
  for (const auto& [burgers, nodes] : forest.lines) {
    for (std::size_t i = 0; i + 1 < nodes.size(); ++i) segments.push_back({nodes[i], nodes[i + 1], burgers});
  }
  std::vector<Distortion> values(images.size());
  medium.distortion(segments, images, values);
  Distortion sum = Distortion::Zero();
  for (std::size_t i = 0; i < values.size(); ++i) sum += weights[i] * values[i];
  return sum;
}

/// The RMS error in the difference between points on the lines and points at the same heights, over `Forest::scale`.
double error_against_plain_sum(const Medium& medium, const Forest& forest, double tolerance) {
  constexpr std::size_t sample_count = 24;
  std::vector<FieldPoint> points = forest.points;
  const std::size_t count = points.size(), stride = count / sample_count;
  for (std::size_t k = 0; k < sample_count; ++k) {
    points.push_back({points[k * stride].position + forest.size * Vector3(0.37, -0.21, 0), 0.5});
  }
  const std::vector<Distortion> fast = PeriodicSum(forest.lines, forest.size, tolerance).distortion(medium, points);
  double squares = 0;
  for (std::size_t k = 0; k < sample_count; ++k) {
    const Distortion plain =
        plain_sum(medium, forest, points[k * stride]) - plain_sum(medium, forest, points[count + k]);
    squares += (fast[k * stride] - fast[count + k] - plain).squaredNorm() / 2;
  }
  return std::sqrt(squares / sample_count) / Forest::scale();
}

double largest_difference(std::span<const Distortion> first, std::span<const Distortion> second) {
  double largest = 0;
  for (std::size_t i = 0; i < first.size(); ++i)
    largest = std::max(largest, (first[i] - second[i]).cwiseAbs().maxCoeff());
  return largest;
}

TEST(PeriodicSum, AgreesWithAPlainSumForFewLinesManyLinesAndAThickFilm) {
  for (const auto& [name, count, thickness] : {std::tuple("GaN", 10, 300.0), std::tuple("GaAs", 10, 300.0),
                                               std::tuple("GaN", 10, 3000.0), std::tuple("GaN", 200, 300.0)}) {
    const double error = error_against_plain_sum(tilted_medium(name), Forest(count, thickness), 4e-4);
    std::cout << name << ", " << count << " lines, " << thickness << " nm: error " << error << '\n';
    EXPECT_LT(error, 2e-3);
  }
}

TEST(PeriodicSum, ErrorFallsWithTheTolerance) {
  const Medium medium = tilted_medium("GaN");
  const Forest forest(50, 300);
  EXPECT_LT(error_against_plain_sum(medium, forest, 2.5e-5), error_against_plain_sum(medium, forest, 4e-4) / 2);
}

TEST(PeriodicSum, IsTheSameInALargerCellThatRepeatsTheLines) {
  const Medium medium = tilted_medium("GaN");
  const Forest forest(9, 200);
  constexpr int repeats = 7;
  std::vector<Polyline> lines;
  for (int i = 0; i < repeats; ++i) {
    for (int j = 0; j < repeats; ++j) {
      for (Polyline line : forest.lines) {
        for (Vector3& node : line.points) node += forest.size * Vector3(i - 2, j, 0);
        lines.push_back(line);
      }
    }
  }
  const auto small = PeriodicSum(forest.lines, forest.size, 4e-4).distortion(medium, forest.points);
  const auto large = PeriodicSum(lines, repeats * forest.size, 4e-4).distortion(medium, forest.points);
  EXPECT_LT(largest_difference(small, large), 1e-2 * Forest::scale());
}

TEST(PeriodicSum, KeptTablesFollowMovingLinesWithinTheirAllowance) {
  const Medium medium = tilted_medium("GaN");
  for (const auto& [count, thickness] : {std::pair(50, 150.0), std::pair(4, 1500.0)}) {
    Forest forest(count, thickness);
    FarTables kept;
    double worst = 0;
    for (int step = 0; step < 12; ++step) {
      // The top of one line leans over, one drifts as a whole, and one grows where only the lateral mean shows it.
      std::vector<Vector3>& leaning = forest.lines[0].points;
      for (std::size_t i = leaning.size() - 4; i < leaning.size(); ++i) leaning[i].x() += 0.05 * step * step;
      for (Vector3& node : forest.lines[1].points) node.y() += 0.03 * step * step;
      forest.lines[2].points.back().z() += 0.2 * step;
      const PeriodicSum sum(forest.lines, forest.size, 4e-4);
      worst = std::max(worst, largest_difference(sum.distortion(medium, forest.points, &kept),
                                                 sum.distortion(medium, forest.points)));
    }
    std::cout << count << " lines: lag " << worst / Forest::scale() << '\n';
    EXPECT_GT(worst, 1e-3 * Forest::scale()) << "no table was kept";
    EXPECT_LT(worst, 0.02 * Forest::scale());
  }
}

TEST(StoreyedSum, GivesTheFieldOfTheWholeLines) {
  for (const char* name : {"GaN", "GaAs"}) {
    const Medium medium = tilted_medium(name);
    const Forest forest(4, 1500);
    const double error =
        largest_difference(StoreyedSum(forest.lines, 1500, forest.size, 4e-4).distortion(medium, forest.points),
                           PeriodicSum(forest.lines, forest.size, 1e-5).distortion(medium, forest.points));
    std::cout << name << ": error " << error / Forest::scale() << '\n';
    EXPECT_LT(error, 1e-2 * Forest::scale());
  }
}

TEST(StoreyedSum, CorrectsATableThatWasNotInUseWhenTheLinesMoved) {
  const Medium medium = tilted_medium("GaN");
  Forest forest(4, 1500);
  StoreyTables kept;
  const auto sum = [&](std::span<const FieldPoint> points, StoreyTables* tables) {
    return StoreyedSum(forest.lines, 1500, forest.size, 4e-4).distortion(medium, points, tables);
  };
  sum(forest.points, &kept);
  for (Vector3& node : forest.lines[0].points) node.x() += node.z() / 10;
  sum(std::span(forest.points).first(1), &kept);
  EXPECT_LT(largest_difference(sum(forest.points, &kept), sum(forest.points, nullptr)), 0.02 * Forest::scale());
}

TEST(PeriodicSum, IsTheSameToTheLastBitForAnyNumberOfThreads) {
  const Medium medium = tilted_medium("GaN");
  const Forest forest(70, 150);
  std::vector<std::vector<Distortion>> results;
  for (const int count : {1, 2, 5}) {
    const testing::ThreadCount threads(count);
    FarTables kept;
    results.push_back(PeriodicSum(forest.lines, forest.size, 4e-4).distortion(medium, forest.points, &kept));
  }
  EXPECT_TRUE(results[0] == results[1] && results[0] == results[2]);
}

}  // namespace
}  // namespace epidis
