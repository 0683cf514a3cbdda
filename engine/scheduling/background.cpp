#include "engine/scheduling/background.h"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.h"
#include "engine/fields/sampling.h"
#include "engine/scheduling/lag_limits.h"

namespace epidis {
namespace {

/// Where the background is worked out on one line. It changes on the scale of the gap.
struct Sampling {
  std::vector<std::size_t> nodes;
  std::vector<std::size_t> long_segments;  ///< These are sampled at their middles too.
};

Sampling sampling_of(const Line& line, std::span<const Region> regions, double refine) {
  // Of the gap. Interpolation then changes a 1/r field by 1 % at most.
  const auto spacing = [&](std::size_t node) { return 0.2 * line.nodes[node].background.gap / refine; };
  Sampling sampling{sampled_nodes(line, regions, spacing), {}};
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    const std::size_t region = region_index(regions, line.nodes[i].position.z());
    if (line.chord(i).norm() > spacing(i) && region_index(regions, line.nodes[i + 1].position.z()) == region) {
      sampling.long_segments.push_back(i);
    }
  }
  return sampling;
}

void add_points(const Line& line, const Sampling& sampling, const Stack& stack, std::vector<FieldPoint>& points) {
  const double radius = core_of(line, *stack.slabs.back().material).radius;
  for (const std::size_t i : sampling.nodes) points.push_back({line.nodes[i].position, radius});
  for (const std::size_t i : sampling.long_segments)
    points.push_back({line.nodes[i].position + line.chord(i) / 2, radius});
}

/// The values at the nodes, such that straight lines between them put the right force on a long segment too.
std::vector<Stress> nodal_values(const Line& line, const Sampling& sampling, std::span<const Stress> values) {
  const std::vector<Stress> plain = interpolated(line, sampling.nodes, values);
  std::vector<Stress> stresses = plain;
  for (std::size_t k = 0; k < sampling.long_segments.size(); ++k) {
    const std::size_t segment = sampling.long_segments[k];
    const Stress bulge = values[sampling.nodes.size() + k] - (plain[segment] + plain[segment + 1]) / 2;
    for (const std::size_t i : {segment, segment + 1}) {
      const bool on_seam = line.joined() && (i == 0 || i == line.segment_count());
      const Stress part = line.chord(segment).norm() / (3 * line.length_at(i)) * bulge;
      stresses[i] += part;
      if (on_seam) stresses[line.segment_count() - i] += part;
    }
  }
  return stresses;
}

/// The places at which a party's background is wanted, and what the snapshot's stress there has beyond it.
struct Survey {
  std::vector<Sampling> samplings;
  std::vector<FieldPoint> points;
  std::vector<Stress> excess;
};

Survey survey_of(const Network& network, const Share& share, const FieldSnapshot& snapshot, const Media& media,
                 std::span<const Region> regions, double refine) {
  const Stack& stack = snapshot.stack();
  Survey survey;
  Network lines;
  for (const std::size_t index : share.lines) {
    const Line& line = lines.emplace_back(network[index]);
    if (share.asleep) continue;
    add_points(line, survey.samplings.emplace_back(sampling_of(line, regions, refine)), stack, survey.points);
  }
  if (share.asleep) survey.points = share.sentinels.points;
  survey.excess = share.field.stress(lines, stack, media, refine, survey.points);
  const std::optional<Vector3>& centre = share.field.centre();
  if (share.moved_then.empty() || !centre) return survey;

  Network moved;
  for (const std::size_t index : share.moved_now) moved.push_back(network[index]);
  const std::vector<Stress> change = snapshot.change(share.moved_then, std::move(moved), *centre, survey.points);
  for (std::size_t i = 0; i < change.size(); ++i) survey.excess[i] -= change[i];
  return survey;
}

Sentinels sentinels_of(std::span<const FieldPoint> points, std::span<const Stress> stresses) {
  constexpr std::size_t stride = 4;
  Sentinels sentinels;
  for (std::size_t i = 0; i < points.size(); i += stride) {
    sentinels.points.push_back(points[i]);
    sentinels.stresses.push_back(stresses[i]);
    sentinels.size = std::max(sentinels.size, stresses[i].cwiseAbs().maxCoeff());
  }
  return sentinels;
}

void compare(Sentinels& sentinels, std::span<const Stress> stresses) {
  for (std::size_t i = 0; i < stresses.size(); ++i) {
    sentinels.change = std::max(sentinels.change, (stresses[i] - sentinels.stresses[i]).cwiseAbs().maxCoeff());
  }
}

/// Of the force per length over |b|, summed over nodes.
struct Squares {
  double size = 0;
  double change = 0;
  double count = 0;
};

void carry(Line& line, std::span<const Stress> stresses, Squares& squares) {
  const Vector3 slip = line.burgers.normalized();
  for (std::size_t i = 0; i < stresses.size(); ++i) {
    Background& background = line.nodes[i].background;
    const Vector3 tangent = line.tangent(i);
    squares.size += (stresses[i] * slip).cross(tangent).squaredNorm();
    squares.change += ((stresses[i] - background.stress) * slip).cross(tangent).squaredNorm();
    squares.count += 1;
    background.stress = stresses[i];
    background.drift.setZero();
  }
}

double relative_change(std::span<const Squares> parties, const LagLimits& limits) {
  double size = 0, count = 0;
  for (const Squares& party : parties) {
    size += party.size;
    count += party.count;
  }
  const double tolerance = count > 0 ? limits.tolerance(std::sqrt(size / count)) : 0;
  if (tolerance == 0) return 0;
  // A party that has just had a burst, or gained or lost a line, says nothing about the rest.
  const double outlier = 1.5 * tolerance;
  double change = 0;
  for (const Squares& party : parties) change += std::min(party.change, party.count * outlier * outlier);
  return std::sqrt(change / count) / tolerance;
}

}  // namespace

double refresh_backgrounds(Network& network, std::span<const Share> shares, const FieldSnapshot& snapshot,
                           const Media& media, double refine) {
  const Stack& stack = snapshot.stack();
  const std::vector<Region> regions = media.regions(stack);
  std::vector<Survey> surveys(shares.size());
  for_each_index(shares.size(),
                 [&](std::size_t i) { surveys[i] = survey_of(network, shares[i], snapshot, media, regions, refine); });
  std::vector<FieldPoint> points;
  std::vector<std::size_t> firsts;
  for (const Survey& survey : surveys) {
    firsts.push_back(points.size());
    std::ranges::copy(survey.points, std::back_inserter(points));
  }

  const std::vector<Stress> total = snapshot.stress(points);
  std::vector<Squares> squares(shares.size());
  for_each_index(shares.size(), [&](std::size_t i) {
    std::vector<Stress>& values = surveys[i].excess;
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = total[firsts[i] + k] - values[k];
    if (shares[i].asleep) {
      compare(shares[i].sentinels, values);
      return;
    }
    shares[i].sentinels = sentinels_of(surveys[i].points, values);
    std::span<const Stress> unused = values;
    for (std::size_t k = 0; k < shares[i].lines.size(); ++k) {
      Line& line = network[shares[i].lines[k]];
      const Sampling& sampling = surveys[i].samplings[k];
      carry(line, nodal_values(line, sampling, unused), squares[i]);
      unused = unused.subspan(sampling.nodes.size() + sampling.long_segments.size());
    }
  });

  return relative_change(squares, LagLimits(network, stack, refine));
}

}  // namespace epidis
