// How much of a correction to take.

#include <algorithm>
#include <utility>

#include "engine/core/geometry.h"
#include "engine/stepping/activity.h"
#include "engine/stepping/correction.h"
#include "engine/stepping/pace.h"

namespace epidis {
namespace {

bool is_exit(const Line& line, std::size_t node) {
  return (node == 0 && is_free(line.start)) || (node == line.segment_count() && is_free(line.end));
}

/// Sliding along a line is no motion, but an end that slides on a surface does come nearer to other lines.
Vector3 across(const Line& line, std::size_t node, const Vector3& displacement) {
  return is_exit(line, node) ? displacement : normal_part(displacement, line.tangent(node));
}

/// A node that swings to and fro is held by something stiffer than the equations know.
double damping_of(const NodeStep& step, double tolerance) {
  constexpr double least = 0.3;
  return std::lerp(least, 1.0, std::min((step.headway.norm() + tolerance) / (step.path + tolerance), 1.0));
}

/// Lowers the shares of two nodes until the segment between them keeps its shape. Returns whether that was needed.
bool keep_segment(const Vector3& chord, std::span<const Correction> ends, std::span<double> shares) {
  constexpr double most_loss = 0.7, most_turn = 1, most_kink = 0.2, short_length = 3;
  const double length = chord.norm();
  const std::size_t bolder = shares[0] > shares[1] ? 0 : 1;
  const double kink = most_kink * length * std::min(length / short_length, 1.0) / ends[bolder].displacement.norm();
  const bool kinks = shares[bolder] > shares[1 - bolder] + 1.1 * kink;
  if (kinks) shares[bolder] = shares[1 - bolder] + kink;

  const Vector3 change = (shares[1] * ends[1].displacement - shares[0] * ends[0].displacement) / length;
  const double strain =
      std::max(-change.dot(chord) / (length * most_loss), change.cross(chord).norm() / (length * most_turn));
  if (strain <= 1) return kinks;
  for (double& share : shares) share *= 0.9 / strain;
  return true;
}

void keep_segments(const Line& line, std::span<const Correction> corrections, std::span<double> shares) {
  const std::size_t count = line.segment_count();
  for (bool changed = true; std::exchange(changed, false);) {
    for (std::size_t k = 0; k < 2 * count; ++k) {
      const std::size_t i = k < count ? k : 2 * count - 1 - k;
      changed |= keep_segment(line.chord(i), corrections.subspan(i, 2), shares.subspan(i, 2));
    }
    if (line.joined() && shares.front() != shares.back()) {
      shares.front() = shares.back() = std::min(shares.front(), shares.back());
      changed = true;
    }
  }
}

std::vector<std::vector<double>> trusted_shares(const Network& lines, std::span<const Junction> junctions,
                                                const Corrections& corrections, double refine) {
  std::vector<std::vector<double>> shares(lines.size());
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const Line& line = lines[index];
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      const Correction& correction = corrections[index][i];
      shares[index].push_back(std::min(damping_of(line.nodes[i].step, Tolerance(line.length_at(i), refine).glide),
                                       correction.leap / across(line, i, correction.displacement).norm()));
    }
    keep_segments(line, corrections[index], shares[index]);
  }
  const auto share_of = [&](const Arm& arm) -> double& { return shares[arm.line][arm.node(lines)]; };
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Junction& junction : junctions) {
      const double least = share_of(std::ranges::min(junction, {}, share_of));
      for (const Arm& arm : junction) {
        if (std::exchange(share_of(arm), least) == least) continue;
        keep_segments(lines[arm.line], corrections[arm.line], shares[arm.line]);
        changed = true;
      }
    }
  }
  return shares;
}

/// Returns how far the node is to move across its line.
double note_correction(Line& line, std::size_t index, const Correction& correction, double share, double refine) {
  Node& node = line.nodes[index];
  NodeStep& step = node.step;
  const Tolerance tolerance(line.length_at(index), refine);
  const Vector3 wanted = across(line, index, correction.displacement);
  // The springs are too stiff, so a small correction may be a large share of a slow motion that is still lagging.
  const auto excess_of = [&](double change, const Vector3& so_far, double allowed) {
    constexpr double tenth = 0.1;
    const double least = step.lift > 0 || is_exit(line, index) ? 1 : tenth;
    return change / std::clamp(tenth * so_far.norm() / refine, least * allowed, allowed);
  };
  const double climbed = normal_part(correction.climbed, line.tangent(index)).norm();
  const double excess = std::max(excess_of(wanted.norm(), step.glided, tolerance.glide),
                                 excess_of(climbed, step.climbed, tolerance.climb));
  step.climbed += share * correction.climbed;
  step.glided += share * correction.glided;
  step.swept += share * correction.swept / line.length_at(index);
  step.slack = correction.slack;
  node.potential = correction.potential;
  node.image_drift += share * wanted;

  constexpr double memory = 15.0 / 16;
  step.headway = memory * step.headway + share * wanted;
  step.path *= memory;
  // A correction that was cut down to next to nothing has not settled the node.
  const double unit = excess > 0 ? wanted.norm() / excess : 1, moved = share * wanted.norm();
  stir(step, std::max(moved, std::min(wanted.norm(), 2 * unit)), unit);
  return moved;
}

}  // namespace

double apply_corrections(Network& lines, std::span<const Junction> junctions, const Corrections& corrections,
                         double refine) {
  const std::vector<std::vector<double>> shares = trusted_shares(lines, junctions, corrections, refine);
  double farthest = 0;
  for (std::size_t index = 0; index < lines.size(); ++index) {
    Line& line = lines[index];
    for (std::size_t i = 0; i < line.nodes.size(); ++i) {
      if (!line.nodes[i].active) continue;
      farthest = std::max(farthest, note_correction(line, i, corrections[index][i], shares[index][i], refine));
    }
    for (std::size_t i = 0; i < line.nodes.size(); ++i)
      line.nodes[i].position += shares[index][i] * corrections[index][i].displacement;
  }
  return farthest;
}

}  // namespace epidis
