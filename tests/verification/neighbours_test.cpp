#include "engine/network/neighbours.h"

#include <gtest/gtest.h>

#include <random>

#include "engine/core/geometry.h"

namespace epidis {
namespace {

constexpr double cell = 400;

/// Some lines are nearly straight and some curl back. They start anywhere, also outside the cell, and most are in one
/// corner of it, so that the others have far to look.
Network tangle(int count) {
  std::mt19937_64 random(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto any = [&] { return Vector3{uniform(random), uniform(random), uniform(random)}; };
  Network network(count);
  for (int index = 0; index < count; ++index) {
    network[index].start = LineEnd::top;
    Vector3 position = (index % 8 == 0 ? 1.5 : 0.1) * cell * any(), heading = any().normalized();
    for (int i = 0; i < 20; ++i) {
      network[index].nodes.push_back({position});
      heading = (heading + (index % 2 == 0 ? 0.1 : 1.5) * any()).normalized();
      position += (3 + 2 * uniform(random)) * heading;
    }
  }
  return network;
}

/// The distance from one segment is convex along the other, so trisection finds its least value.
double distance_between(const Line& first, std::size_t i, const Line& second, std::size_t j) {
  const Vector3& start = second.nodes[j].position;
  const Vector3 from = start + nearest_image(first.nodes[i].position - start, cell);
  const auto distance_at = [&](double at) {
    return distance_to_segment(from + at * first.chord(i), start, second.nodes[j + 1].position);
  };
  double low = 0, high = 1;
  while (high - low > 1e-7) {
    const double third = (high - low) / 3;
    distance_at(low + third) < distance_at(high - third) ? high -= third : low += third;
  }
  return distance_at(low);
}

/// From one segment to every other that is not its own line's continuation.
std::vector<double> all_distances(const Network& network, std::size_t line, std::size_t segment) {
  const std::vector<double> arcs = network[line].arc_lengths();
  std::vector<double> distances;
  for (std::size_t other = 0; other < network.size(); ++other) {
    for (std::size_t j = 0; j < network[other].segment_count(); ++j) {
      const double distance = distance_between(network[line], segment, network[other], j);
      if (other == line && arcs[std::max(segment, j)] - arcs[std::min(segment, j) + 1] <= 3 * distance) continue;
      distances.push_back(distance);
    }
  }
  return distances;
}

TEST(Neighbours, CellListsFindWhatASearchOfAllPairsFinds) {
  constexpr double reach = 6;
  Network network = tangle(30);
  measure_clearances(network, cell);
  std::size_t near_count = 0;
  for (std::size_t line = 0; line < network.size(); ++line) {
    std::vector<double> expected(network[line].nodes.size(), cell / 2);
    for (std::size_t segment = 0; segment < network[line].segment_count(); ++segment) {
      for (const double distance : all_distances(network, line, segment)) {
        for (const std::size_t node : {segment, segment + 1}) expected[node] = std::min(expected[node], distance);
        near_count += distance < reach ? 1 : 0;
      }
    }
    for (std::size_t i = 0; i < expected.size(); ++i) EXPECT_NEAR(network[line].nodes[i].clearance, expected[i], 1e-5);
  }
  const std::vector<Contact> contacts = contacts_within(network, reach, cell);
  EXPECT_GT(contacts.size(), 50);
  EXPECT_EQ(2 * contacts.size(), near_count);
  EXPECT_TRUE(std::ranges::is_sorted(contacts, {}, &Contact::distance));
}

}  // namespace
}  // namespace epidis
