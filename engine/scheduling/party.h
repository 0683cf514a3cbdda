#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/fields/image_stress.h"
#include "engine/scheduling/background.h"
#include "engine/scheduling/director.h"

namespace epidis {

/// What has become of a party since the last `FieldSnapshot`.
struct Excursion {
  std::vector<std::size_t> origins;  ///< Its lines in that.
  double travel = 0;
  bool ran_on = false;  ///< Whether it has needed more than one round.
};

/// Lines that lie near each other, and share a clock and a time step. It knows their history but does not hold them.
class Party {
 public:
  explicit Party(const Moment& start);

  /// One that goes on from here with some of the lines.
  [[nodiscard]] std::unique_ptr<Party> offshoot() const;
  /// Takes in lines from `other`, which keep to this party's clock and step.
  void learn_from(const Party& other);

  /// Adapts the segments, and turns the ends that need it. It comes before `run`.
  void prepare(Network& lines, std::size_t line_count) const;
  Outcome run(Network& lines, const Errand& errand);

  /// A party whose lines are clear of the moving surface and next to rest falls asleep at the end of an errand. Its
  /// clock is then moved on for it.
  [[nodiscard]] bool asleep() const { return nap_.has_value(); }
  /// Whether it has slept as long as its lines may be left.
  [[nodiscard]] bool is_rested() const { return nap_ && now.elapsed >= nap_->until; }
  /// Makes up for the time that it slept, under the stress that it fell asleep with.
  Outcome catch_up(Network& lines, const Errand& errand);
  /// Gives up that time, in which its lines would have moved by less than the error of a time step.
  void rouse();

  /// The height of the surface that its lines are shaped to. Those of a sleeper fit any that is to come.
  [[nodiscard]] std::optional<double> surface() const {
    return asleep() ? std::nullopt : std::optional(now.stack.top());
  }
  [[nodiscard]] double proposal() const { return director_.proposal(); }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(now, field, image, sentinels, excursion, director_, reactions_, nap_, firmness_, last_drift_);
  }

  Moment now;
  OwnField field;
  ImagePace image;
  Sentinels sentinels;
  Excursion excursion;

 private:
  struct Nap {
    double since;
    double until;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(since, until);
    }
  };

  void adapt_firmness(const Network& lines);
  void consider_sleep(const Network& lines, double watched_for);
  /// Returns whether anything changed.
  bool change_topology(Network& lines);

  Director director_;
  Reactions reactions_;
  std::optional<Nap> nap_;
  double firmness_ = 1;
  Vector3 last_drift_ = Vector3::Zero();
};

}  // namespace epidis
