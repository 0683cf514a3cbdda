#include "engine/fields/shared_sum.h"

#include <map>

#include "engine/fields/message.h"
#include "engine/fields/ranks.h"

namespace epidis {
namespace {

/// A smaller sum takes less time than sharing it does.
constexpr std::size_t least_points = 1000;
constexpr std::size_t least_points_times_lines = 50'000;
/// A job has one for each slice of its graded layers.
constexpr std::size_t most_kept_media = 1000;

std::string describe(std::span<const Polyline> lines, double cell_size, double tolerance) {
  MessageWriter message;
  message.put(cell_size, tolerance, lines.size());
  for (const Polyline& line : lines) message.put(line.burgers, line.points);
  return message.bytes();
}

PeriodicSum read_sum(MessageReader& message) {
  double cell_size = 0, tolerance = 0;
  std::size_t count = 0;
  message.get(cell_size, tolerance, count);
  std::vector<Polyline> lines(count);
  for (Polyline& line : lines) message.get(line.burgers, line.points);
  return {lines, cell_size, tolerance};
}

std::string describe(const Medium& medium) {
  return MessageWriter().put(medium.structure(), medium.crystal_stiffness(), medium.rotation()).bytes();
}

const Medium& read_medium(MessageReader& message) {
  static std::map<std::string, Medium> known;
  if (known.size() > most_kept_media) known.clear();
  Structure structure{};
  Stiffness stiffness;
  Matrix3 rotation;
  message.get(structure, stiffness, rotation);
  const std::string key = MessageWriter().put(structure, stiffness, rotation).bytes();
  return known.try_emplace(key, structure, stiffness, rotation).first->second;
}

std::string describe(const NearWork& work) {
  MessageWriter message;
  message.put(work.points, work.patches.size());
  for (const auto& [block, far, members] : work.patches)
    message.put(block, far.box().min(), far.box().max(), far.counts(), far.values, members);
  return message.bytes();
}

NearWork read_work(MessageReader& message) {
  NearWork work;
  std::size_t count = 0;
  message.get(work.points, count);
  while (work.patches.size() < count) {
    Block block;
    Box box;
    FieldTable::Counts counts{};
    message.get(block, box.min(), box.max(), counts);
    NearWork::Patch& patch = work.patches.emplace_back(block, FieldTable(box, counts));
    message.get(patch.far.values, patch.members);
  }
  return work;
}

/// Every rank calls this, and the first gets the whole.
std::vector<Distortion> sum_together(const PeriodicSum& sum, const Medium& medium, NearWork& work) {
  std::vector<Distortion> sums = sum.near_share(medium, work, own_rank(), rank_count());
  add_on_first_rank({sums.front().data(), 9 * sums.size()});
  return sums;
}

}  // namespace

SharedSum::SharedSum(std::span<const Polyline> lines, double cell_size, double tolerance)
    : sum_(lines, cell_size, tolerance),
      line_count_(lines.size()),
      description_(rank_count() > 1 ? describe(lines, cell_size, tolerance) : "") {}

std::vector<Distortion> SharedSum::distortion(const Medium& medium, std::span<const FieldPoint> points,
                                              FarTables* kept) const {
  if (!can_summon() || sum_.empty() || points.size() < least_points ||
      points.size() * line_count_ < least_points_times_lines) {
    return sum_.distortion(medium, points, kept);
  }
  NearWork work = sum_.far_part(medium, points, kept);
  summon(Task::sum_lines, description_ + describe(medium) + describe(work));
  std::vector<Distortion> sums = in_step_with_ranks([&] { return sum_together(sum_, medium, work); });
  sum_.remove_lateral_mean(medium, work.points, sums);
  return sums;
}

void join_sum(std::string_view request) {
  MessageReader message(request);
  const PeriodicSum sum = read_sum(message);
  const Medium& medium = read_medium(message);
  NearWork work = read_work(message);
  sum_together(sum, medium, work);
}

}  // namespace epidis
