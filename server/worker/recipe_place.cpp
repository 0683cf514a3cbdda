#include "server/worker/recipe_place.h"

#include <fmt/core.h>

#include <algorithm>

namespace epidis {
namespace {

std::string action_of(const Step& step) {
  if (step.layer) return "growth of " + step.layer->material.name;
  if (step.etch_depth > 0) return "etch";
  if (step.start_temperature == step.end_temperature) return "anneal";
  return step.start_temperature < step.end_temperature ? "heating" : "cooling";
}

}  // namespace

std::string place_in_recipe(std::span<const Step> steps, double time) {
  // Summed as the engine does, so that the end of a step is exactly the start of the next.
  double start = 0;
  std::size_t index = 0;
  while (index + 1 < steps.size() && start + steps[index].duration <= time) start += steps[index++].duration;
  const Step& step = steps[index];
  return fmt::format("in step {} of {} ({}), {:g} s into its {:g} s", index + 1, steps.size(), action_of(step),
                     std::max(time - start, 0.0), step.duration);
}

}  // namespace epidis
