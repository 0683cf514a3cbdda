#pragma once

#include "engine/fields/media.h"

namespace epidis {

/// The state of everything but the lines, at one time in one step of the recipe.
struct Moment {
  Moment(const Problem& of_problem, const Media& of_media, std::size_t in_step, double at_time)
      : problem(&of_problem),
        media(&of_media),
        step_index(in_step),
        elapsed(at_time),
        stack(stack_during(problem->sample, problem->steps, step_index, elapsed)) {}

  [[nodiscard]] Moment at(double time) const { return {*problem, *media, step_index, time}; }
  [[nodiscard]] const Step& step() const { return problem->steps[step_index]; }
  [[nodiscard]] double refine() const { return problem->numerics.refine; }

  const Problem* problem;
  const Media* media;
  std::size_t step_index;
  double elapsed;  ///< Since the step began.
  Stack stack;
};

}  // namespace epidis
