#include "engine/stepping/abm.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/core/interruption.h"
#include "engine/core/quadrature.h"
#include "engine/stepping/growth.h"
#include "engine/stepping/pace.h"
#include "engine/topology/zipping.h"

namespace epidis {
namespace {

using Rates = AbmStepper::Rates;

constexpr std::size_t order = 4;

/// Also gives the nodes their potentials.
Rates rates_of(Network& network, const Moment& at, const AbmStepper::Forces& forces) {
  const double duration = at.step().duration;
  Rates rates;
  for (Line& line : network) {
    for (Node& node : line.nodes) node.step = {.owed = duration, .span = duration};
    rates.push_back(guess_growth(line, at, duration, network.size()));
  }
  const Corrections corrections = solve_corrections(network, junctions_of(network, at.stack.cell_size),
                                                    forces(network, at), {at, network.size(), false});
  for (std::size_t line = 0; line < network.size(); ++line) {
    for (std::size_t i = 0; i < rates[line].size() && !network[line].pinned; ++i) {
      rates[line][i] += corrections[line][i].displacement;
      network[line].nodes[i].potential = corrections[line][i].potential;
    }
  }
  return rates;
}

/// The lines after the integral of the polynomial through the rates, which is Adams's rule for uneven steps.
Network moved(Network network, std::span<const double> times, std::span<const Rates* const> rates, double length,
              const Moment& end) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(2);
  for (std::size_t k = 0; k < rates.size(); ++k) {
    double weight = 0;
    for (const auto& [at, share] : rule)
      weight += share * lagrange(times, k, at * length) * length / end.step().duration;
    for (std::size_t line = 0; line < network.size(); ++line) {
      for (std::size_t i = 0; i < network[line].nodes.size(); ++i)
        network[line].nodes[i].position += weight * (*rates[k])[line][i];
    }
  }
  for (Line& line : network) level_ends(line, end);
  set_temperature(network, end.problem->sample, end.stack.temperature);
  return network;
}

/// Over what is allowed. No segment may lose much of its length, and no point go over half way to another line.
double leap_of(const Network& from, const Network& to, const Stack& stack) {
  double leap = 0;
  for (std::size_t index = 0; index < from.size(); ++index) {
    const Line& line = from[index];
    const double capture = capture_distance(line, line, stack);
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const Vector3 travel = normal_part(to[index].nodes[i].position - line.nodes[i].position, line.tangent(i));
      leap = std::max(leap, 2 * travel.norm() / std::max(line.nodes[i].clearance, capture));
      if (i > 0)
        leap =
            std::max(leap, 2 * (1 - to[index].chord(i - 1).dot(line.chord(i - 1)) / line.chord(i - 1).squaredNorm()));
    }
  }
  return leap;
}

/// The difference in position and in direction, over the tolerances.
double difference_of(const Network& first, const Network& second) {
  constexpr double position = 0.03, direction = 0.02, glide_factor = 8;
  double largest = 0;
  for (std::size_t index = 0; index < first.size(); ++index) {
    const Line &line = first[index], &other = second[index];
    const auto size = [&](const Vector3& difference, const Vector3& tangent) {
      const Vector3 swept = line.burgers.normalized().cross(tangent);
      return std::max(std::abs(difference.dot(swept)) / std::max(swept.norm(), screw_angle),
                      normal_part(difference, tangent).norm() / glide_factor);
    };
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      largest = std::max(largest, size(other.nodes[i].position - line.nodes[i].position, line.tangent(i)) / position);
      if (i == 0) continue;
      const Vector3 chord = line.chord(i - 1);
      largest = std::max(largest, size(other.chord(i - 1) - chord, chord.normalized()) / (direction * chord.norm()));
    }
  }
  return largest;
}

}  // namespace

void AbmStepper::restart(const Moment& now) {
  proposal_ = 1e-3 * std::min(now.step().duration, 1 / surface_speed(now));
  lines_.clear();
}

Moment AbmStepper::advance(Network& network, const Moment& start, double stop, const Forces& forces) {
  const auto same_nodes = [](const Line& line, const Polyline& before) {
    return std::ranges::equal(line.nodes, before.points, {}, &Node::position);
  };
  const std::size_t kept = std::ranges::equal(network, lines_, same_nodes) ? std::min(times_.size(), order - 1) : 0;
  times_.resize(kept);
  rates_.resize(kept);
  times_.push_front(0);
  rates_.push_front(rates_of(network, start, forces));

  for (;;) {
    check_interruption();
    const double count = std::ceil((stop - start.elapsed) / std::min(proposal_, longest_step(start)));
    const double length = (stop - start.elapsed) / count;
    if (!(length > 1e-20)) throw std::runtime_error("the lines move too fast for any time step to follow them");
    Moment end = start.at(count == 1 ? stop : std::min(start.elapsed + length, stop));
    std::vector<double> times(times_.begin(), times_.end());
    std::vector<const Rates*> known;
    known.reserve(rates_.size() + 1);
    for (const Rates& rates : rates_) known.push_back(&rates);
    Network predicted = moved(network, times, known, length, end);
    proposal_ = length / 10;
    if (!(leap_of(network, predicted, end.stack) <= 1)) continue;

    const Rates arrival = rates_of(predicted, end, forces);
    times.insert(times.begin(), length);
    known.insert(known.begin(), &arrival);
    times.resize(std::min(times.size(), order));
    known.resize(times.size());
    Network corrected = moved(network, times, known, length, end);
    // A step at its limit of stability leaves a ripple as large as the tolerances allow, so they are tightened.
    const double weight = 100 * std::pow(start.refine(), 2) * (times_.size() == order ? 19.0 / 270 : 0.5);
    const double error = weight * difference_of(predicted, corrected);
    proposal_ = length * std::clamp(0.8 * std::pow(error, -1 / static_cast<double>(times_.size() + 1)), 0.1, 2.0);
    if (!(error <= 1)) continue;

    for (std::size_t line = 0; line < network.size(); ++line) {
      for (std::size_t i = 0; i < network[line].nodes.size(); ++i) {
        const Vector3 travel = corrected[line].nodes[i].position - network[line].nodes[i].position;
        corrected[line].nodes[i].image_drift += normal_part(travel, network[line].tangent(i));
      }
    }
    network = std::move(corrected);
    lines_ = polylines(network);
    for (double& time : times_) time -= length;
    return end;
  }
}

}  // namespace epidis
