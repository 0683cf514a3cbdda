#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numbers>

#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using MainExample = ProgramTest;

TEST_F(MainExample, GrowsThroughTheServiceAndRelaxesAsItsLinesLean) {
  const auto process = start_epidis({"run", EPIDIS_SOURCE_DIR "/examples/algan-on-aln.toml", "--out", out});
  // On one thread beside another test, it may take longer than `finish` waits.
  process->wait_for(std::chrono::minutes(10));
  const Exit exit = finish(*process);
  ASSERT_EQ(exit.status, 0) << exit.errors;
  std::cout << exit.output;

  const auto summary = nlohmann::json::parse(read_file(out / "summary.json"));
  const auto& layer = summary.at("layers").at(0);
  EXPECT_EQ(layer.at("thickness_nm").get<double>(), 300);
  EXPECT_GT(summary.at("stage_times_s").at("image_stress").get<double>(), 0);

  // The elastic self-force can only stiffen the lines, which with core tension alone lean by 7.93°.
  const double angle = layer.at("inclination_deg").at("mean").get<double>();
  EXPECT_LT(angle, 7.93);
  EXPECT_GT(angle, 7.93 / 2);
  EXPECT_LT(layer.at("projected_inclination_deg").at("mean").get<double>(), angle);

  // Romanov and Speck's b ρ h tan θ / 4. Glide adds to θ without relaxing, and lines that meet stop relaxing.
  const double strain = 0.313 * 10 / (396.0 * 396.0) * 300 * std::tan(angle * std::numbers::pi / 180) / 4;
  const double expected = 1e4 * strain / -layer.at("misfit_percent").get<double>();
  EXPECT_NEAR(layer.at("relaxation_percent").get<double>(), expected, 0.2 * expected);
}

}  // namespace
}  // namespace epidis::test
