#pragma once

#include "engine/checkpoint/record.h"

namespace epidis {

/// Keeps the `Record` of a run: where in the recipe it is, its latest whole state, and its frames.
class Journal {
 public:
  /// `problem` must outlive it.
  explicit Journal(const Problem& problem);
  /// Goes on from a run of the same recipe, or of its first steps. Throws `CheckpointError` if it is of another.
  Journal(const Problem& problem, Record record);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Record& record() const { return record_; }
  [[nodiscard]] const Stack& stack() const { return stack_; }
  [[nodiscard]] Tally& tally() { return record_.tally; }
  /// Set it before a state is noted.
  [[nodiscard]] Survey& survey() { return record_.survey; }
  [[nodiscard]] double& wall_time() { return record_.wall_time; }

  [[nodiscard]] bool has_begun() const { return !record_.history.empty(); }
  [[nodiscard]] bool finished() const { return record_.step == problem_.steps.size(); }
  /// Of the recipe's time, leaving out that of a run that this one continues.
  [[nodiscard]] double fraction_done() const;

  /// Makes the first frame, of the problem's own lines, or replaces it while it is the only one.
  /// The journal fills in a frame's time and steps.
  void begin(const Frame& frame, VacancyState vacancies = {});
  /// The time in the present step at which the next frame is due, or else its end. No move may go past it.
  [[nodiscard]] double next_stop() const;
  /// Notes the state at `elapsed` in the present step. At the step's end, the next one becomes the present.
  void settle(double elapsed, const Network& lines, const Stack& stack, Frame frame, VacancyState vacancies = {});

  /// Of the latest state, without probes. The driver's warnings go among the others.
  [[nodiscard]] Results results(const std::vector<std::string>& warnings) const;

 private:
  /// From the start of the present step.
  [[nodiscard]] double next_frame_time() const;
  [[nodiscard]] double time_before(std::size_t step) const;
  [[nodiscard]] double origin_time() const { return record_.history[record_.origin_row].time; }
  void add_frame();
  void continue_recipe();

  const Problem& problem_;
  double duration_;
  Record record_;
  Stack stack_;
};

}  // namespace epidis
