// Usage: crowded_report FOLDER LINES
// Prints the report of the main example's results in FOLDER, with so many made-up lines of 55 nodes in each of its 51
// frames. They zigzag at random, so they compress less well than real ones.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <random>

#include "client/export/report.h"
#include "engine/materials/alloy.h"

namespace epidis {
namespace {

constexpr int frame_count = 51, node_count = 55;
constexpr double cell_size = 3960, anchor_depth = 200;

std::string content_of(const std::filesystem::path& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

Snapshot crowded_frame(std::size_t frame, int line_count, const Sample& sample) {
  const double top = 6.0 * static_cast<double>(frame);
  const std::vector<LatticeVector> kinds = burgers_variants(Structure::wurtzite, BurgersType::a);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> anywhere(0, cell_size), aside(-3, 3);
  Snapshot snapshot{frame, {}, {{"AlN", 0}, {"Al0.87Ga0.13N", top}}};
  for (int i = 0; i < line_count; ++i) {
    const LatticeVector& indices = kinds[i % kinds.size()];
    Snapshot::Dislocation line{indices, sample.burgers(indices, room_temperature), {}, true, false};
    Vector2 place{anywhere(random), anywhere(random)};
    for (int node = 0; node < node_count; ++node) {
      place += Vector2{aside(random), aside(random)};
      line.points.emplace_back(place.x(), place.y(), (top + anchor_depth) * node / (node_count - 1) - anchor_depth);
    }
    snapshot.lines.push_back(std::move(line));
  }
  return snapshot;
}

std::string crowded_report(const std::filesystem::path& folder, int line_count) {
  Problem problem;
  problem.sample.cell_size = cell_size;
  problem.sample.substrate = make_material("AlN");
  Results results;
  for (int frame = 0; frame < frame_count; ++frame) {
    results.snapshots.push_back(crowded_frame(frame, line_count, problem.sample));
  }
  return report_html(problem, results,
                     {content_of(folder / "summary.json"), content_of(folder / "history.csv"), "", "", {}});
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("give FOLDER and LINES");
  std::cout << epidis::crowded_report(argv[1], std::stoi(argv[2]));
  return 0;
} catch (const std::exception& error) {
  std::cerr << "crowded_report: " << error.what() << '\n';
  return 2;
}
