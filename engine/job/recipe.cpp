#include "engine/job/recipe.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/job/job_error.h"
#include "engine/job/schema.h"
#include "engine/materials/expansion.h"

namespace epidis {
namespace {

void allow_only(const v1::StepSpec& step, const std::string& key, const char* kind,
                std::initializer_list<std::string_view> allowed) {
  std::vector<const Field*> fields;
  v1::StepSpec::GetReflection()->ListFields(step, &fields);
  for (const Field* field : fields) {
    if (std::ranges::find(allowed, key_of(*field)) != allowed.end()) continue;
    throw JobError(child_key(key, key_of(*field)), fmt::format("{} takes only {}", kind, fmt::join(allowed, ", ")),
                   "Remove it, or move it to a step of its own");
  }
}

void require(bool present, const v1::StepSpec& step, const std::string& key, const char* name) {
  if (!present) throw JobError(child_key(key, name), "it is missing", example_of(field_named(step, name)));
}

bool has_any_rate(const v1::StepSpec& step) { return step.has_rate() || !step.facet_rates().empty(); }

void check_group(const v1::StepSpec& group, const std::string& key, int depth) {
  require(!group.steps().empty(), group, key, "steps");
  require(group.has_repeat(), group, key, "repeat");
  allow_only(group, key, "a group", {"repeat", "steps", "rate", "temperature"});
  if (group.temperature_size() > 1) {
    throw JobError(key + ".temperature", "a group cannot ramp its temperature", "Give the ramp to one of its steps");
  }
  if (depth > max_group_depth) {
    throw JobError(key, fmt::format("groups are nested more than {} deep", max_group_depth), "Write this one out");
  }
}

void check_anneal(const v1::StepSpec& step, const std::string& key) {
  if (step.has_thickness() || has_any_rate(step)) {
    throw JobError(key + ".grow", "it is missing from a step with a thickness or a rate",
                   "Name the material, give etch, or give duration alone for an anneal");
  }
  if (!step.has_duration()) {
    throw JobError(key, "the step does nothing",
                   "Give grow, thickness and rate; or etch and rate; or duration alone for an anneal");
  }
  allow_only(step, key, "an anneal", {"duration", "temperature", "strip_mask"});
}

void check_growth(const v1::StepSpec& step, const std::string& key) {
  if (step.has_thickness() && step.has_duration()) {
    throw JobError(key + ".duration", "the thickness and the rate already fix it",
                   "Give thickness or duration, not both");
  }
  if (!step.has_thickness() && !step.has_duration()) {
    throw JobError(key + ".thickness", "it is missing", "Give thickness, as in \"300 nm\", or duration");
  }
}

bool moves_surface(const v1::StepSpec& step) { return step.has_etch() || !step.grow().empty(); }

void check_single_step(const v1::StepSpec& step, const std::string& key) {
  if (!moves_surface(step)) return check_anneal(step, key);
  require(has_any_rate(step), step, key, "rate");
  if (step.has_rate() && !step.facet_rates().empty()) {
    throw JobError(key + ".rate", "it is given twice", "Give one rate, or one for each facet");
  }
  if (step.has_etch()) return allow_only(step, key, "an etch", {"etch", "rate", "temperature", "strip_mask"});
  check_growth(step, key);
}

/// How many steps `step` stands for. A double cannot overflow.
double count_steps(const v1::StepSpec& step, const std::string& key, int depth) {
  if (!is_group(step)) return 1;
  check_group(step, key, depth);
  double count = 0;
  for (int i = 0; i < step.steps_size(); ++i) {
    count += count_steps(step.steps(i), item_key(key + ".steps", i), depth + 1);
  }
  return count * step.repeat();
}

void check_step_count(const v1::JobSpec& spec) {
  double count = 0;
  for (int i = 0; i < spec.step_size(); ++i) {
    const std::string key = item_key("step", i);
    count += count_steps(spec.step(i), key, 1);
    if (count <= max_recipe_steps) continue;
    throw JobError(is_group(spec.step(i)) ? key + ".repeat" : key,
                   fmt::format("written out, the recipe has {:.0f} steps up to here, and the limit is {}", count,
                               max_recipe_steps),
                   "Repeat less often, or replace a fine superlattice by the alloy of its mean composition");
  }
}

void write_out(const RecipeStep& step, std::vector<RecipeStep>& recipe) {
  const v1::StepSpec& spec = step.spec;
  if (!is_group(spec)) {
    check_single_step(spec, step.key);
    return recipe.push_back(step);
  }
  for (int round = 0; round < spec.repeat(); ++round) {
    for (int i = 0; i < spec.steps_size(); ++i) {
      RecipeStep member{item_key(step.key + ".steps", i), step.entry, spec.steps(i)};
      const bool needs_rate = !has_any_rate(member.spec) && (moves_surface(member.spec) || is_group(member.spec));
      if (needs_rate && spec.has_rate()) member.spec.set_rate(spec.rate());
      if (needs_rate) *member.spec.mutable_facet_rates() = spec.facet_rates();
      if (member.spec.temperature().empty()) *member.spec.mutable_temperature() = spec.temperature();
      write_out(member, recipe);
    }
  }
}

}  // namespace

std::vector<RecipeStep> written_out_recipe(const v1::JobSpec& spec) {
  check_step_count(spec);
  std::vector<RecipeStep> recipe;
  for (int i = 0; i < spec.step_size(); ++i) write_out({item_key("step", i), i, spec.step(i)}, recipe);

  double last = spec.has_temperature() ? spec.temperature() : room_temperature;
  for (RecipeStep& step : recipe) {
    if (step.spec.temperature().empty()) step.spec.add_temperature(last);
    last = *step.spec.temperature().rbegin();
  }
  return recipe;
}

}  // namespace epidis
