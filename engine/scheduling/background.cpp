#include "engine/scheduling/background.h"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.h"
#include "engine/scheduling/lag_limits.h"
#include "engine/scheduling/line_sampling.h"
#include "engine/scheduling/repose.h"

namespace epidis {
namespace {

/// The places at which a party's background is wanted, and what the snapshot's stress there has beyond it.
struct Survey {
  std::vector<LineSampling> samplings;
  std::vector<FieldPoint> points;
  std::vector<Stress> excess;
};

Survey survey_of(const Network& network, const Share& share, const FieldSnapshot& snapshot,
                 std::span<const Region> regions) {
  const Stack& stack = snapshot.stack();
  const double refine = snapshot.refine();
  Survey survey;
  Network lines;
  for (const std::size_t index : share.lines) {
    const Line& line = lines.emplace_back(network[index]);
    if (share.asleep) continue;
    const auto gap = [&](std::size_t node) { return line.nodes[node].background.gap; };
    survey.samplings.emplace_back(line, regions, gap, refine).add_points(line, stack, survey.points);
  }
  if (share.asleep) survey.points = share.sentinels.points;
  survey.excess = share.field.stress(lines, stack, snapshot.media(), refine, survey.points);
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
    const Stress stress = is_deep_in_repose(line, i) ? background.stress : stresses[i];
    squares.size += (stress * slip).cross(tangent).squaredNorm();
    // What has changed during a rest says nothing about one interval.
    if (line.nodes[i].repose.owed == 0)
      squares.change += ((stress - background.stress) * slip).cross(tangent).squaredNorm();
    squares.count += 1;
    background.stress = stress;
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

double refresh_backgrounds(Network& network, std::span<const Share> shares, const FieldSnapshot& snapshot) {
  const std::vector<Region> regions = snapshot.media().regions(snapshot.stack());
  std::vector<Survey> surveys(shares.size());
  for_each_index(shares.size(), [&](std::size_t i) { surveys[i] = survey_of(network, shares[i], snapshot, regions); });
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
      const LineSampling& sampling = surveys[i].samplings[k];
      carry(line, sampling.nodal_values(line, unused), squares[i]);
      unused = unused.subspan(sampling.size());
    }
  });

  return relative_change(squares, LagLimits(network, snapshot.stack(), snapshot.refine()));
}

}  // namespace epidis
