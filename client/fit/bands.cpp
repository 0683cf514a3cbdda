#include "client/fit/bands.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/fit/amount.h"
#include "client/fit/blame.h"
#include "client/fit/statistics.h"
#include "engine/crystal/notation.h"
#include "engine/job/build_problem.h"
#include "engine/job/constants_in_use.h"
#include "engine/job/with_overrides.h"
#include "engine/materials/catalogue.h"

namespace epidis::fit {
namespace {

UncertainInput read_input(const std::string& typed) {
  const std::string text = decode_text(typed);
  const std::size_t equals = text.find('=');
  const Amount amount = equals == std::string::npos ? Amount{} : read_amount(text.substr(equals + 1));
  if (!amount.error) throw InputError("it must be KEY=VALUE+-ERROR", "Write it as in step.1.temperature=1382+-10K");
  const std::string unit =
      amount.value.unit.empty() && amount.error->unit != "%" ? amount.error->unit : amount.value.unit;
  return {std::string(trimmed(text.substr(0, equals))), amount.value.number,
          converted_error(*amount.error, amount.value.number, unit), unit, "--uncertain"};
}

std::vector<UncertainInput> uncertain_constants(const v1::JobSpec& job) {
  std::vector<UncertainInput> inputs;
  for (const ListedConstant& listed : constants_in_use(job)) {
    if (listed.status == "given" || listed.status == "derived") continue;
    const auto& crystals = catalogue().contains(listed.crystal) ? catalogue() : wafer_catalogue();
    const Constant& constant = crystals.at(listed.crystal).constants.at(listed.key);
    if (constant.uncertainty.empty()) continue;
    const Reading value = split_number(constant.text);
    inputs.push_back({fmt::format("materials.{}.{}", listed.crystal, listed.key), value.number,
                      converted_error(split_number(constant.uncertainty), value.number, value.unit), value.unit,
                      constant.uncertainty_source});
  }
  return inputs;
}

v1::JobSpec job_with(const v1::JobSpec& job, const std::vector<UncertainInput>& inputs,
                     const std::vector<double>& draw) {
  std::vector<std::string> settings;
  settings.reserve(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) settings.push_back(inputs[i].setting(draw[i]));
  return with_overrides(job, settings);
}

std::vector<std::vector<double>> draw_inputs(const std::vector<UncertainInput>& inputs, int count) {
  std::vector<std::vector<double>> draws = spread_points(count, inputs.size());
  for (std::vector<double>& draw : draws) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      draw[i] = inputs[i].value + inputs[i].uncertainty * normal_quantile(draw[i]);
    }
  }
  return draws;
}

/// Those that `epidis run` prints.
std::vector<Observable> headline_numbers(const Outputs& outputs) {
  std::vector<Observable> numbers;
  for (int layer = 1; layer <= std::ssize(outputs.layers); ++layer) {
    for (const Quantity& quantity : quantities()) {
      if (!quantity.of_layer.empty()) numbers.push_back({&quantity, layer});
    }
  }
  for (const char* name : {"stress", "curvature", "threading_density", "misfit_density"}) {
    numbers.push_back(observable_named(name));
  }
  std::erase_if(numbers, [&](const Observable& number) { return std::isnan(number.in(outputs)); });
  return numbers;
}

/// Each value stands at the middle of its share of the distribution, as the draws do.
double percentile(const std::vector<double>& sorted, double share) {
  const auto count = static_cast<double>(sorted.size());
  const double place = std::clamp(share * count - 0.5, 0.0, count - 1);
  return std::lerp(sorted[static_cast<std::size_t>(place)], sorted[static_cast<std::size_t>(std::ceil(place))],
                   place - std::floor(place));
}

Band band_of(const Observable& observable, const Outputs& nominal, std::span<const Outputs> draws) {
  constexpr double tail = 0.158655;
  std::vector<double> drawn;
  for (const Outputs& draw : draws) drawn.push_back(draw.failure.empty() ? observable.in(draw) : NAN);
  std::vector<double> sorted = drawn;
  std::erase_if(sorted, [](double value) { return std::isnan(value); });
  if (sorted.empty()) return {observable, observable.in(nominal), NAN, NAN, NAN, drawn, 0};
  std::ranges::sort(sorted);
  return {observable,
          observable.in(nominal),
          percentile(sorted, tail),
          percentile(sorted, 0.5),
          percentile(sorted, 1 - tail),
          drawn,
          static_cast<int>(sorted.size())};
}

}  // namespace

std::string UncertainInput::setting(double drawn) const {
  return key + "=" + with_unit(fmt::format("{:.12g}", drawn), unit);
}

std::vector<UncertainInput> uncertain_inputs(const v1::JobSpec& job, const std::vector<std::string>& stated) {
  constexpr std::size_t most_stated = 100;
  if (stated.size() > most_stated)
    throw UsageError(fmt::format("--uncertain may be given at most {} times.", most_stated));
  v1::JobSpec nominal = job;
  std::vector<UncertainInput> own;
  for (const std::string& text : stated) {
    at_place("--uncertain " + text, [&] {
      const UncertainInput input = read_input(text);
      if (std::ranges::count(own, input.key, &UncertainInput::key) > 0)
        throw InputError("it is given twice", "Give it once");
      std::ignore = build_problem(with_overrides(nominal, {input.setting(input.value + input.uncertainty)}));
      nominal = with_overrides(nominal, {input.setting(input.value)});
      std::ignore = build_problem(nominal);
      own.push_back(input);
    });
  }
  std::vector<UncertainInput> inputs = uncertain_constants(nominal);
  inputs.insert(inputs.end(), own.begin(), own.end());
  if (!inputs.empty()) return inputs;
  throw UsageError(
      "no source states an uncertainty for a constant that this job leaves as it is. Give your own, as in "
      "--uncertain materials.Si.glide_activation=2.2+-0.1eV.");
}

Bands find_bands(const v1::JobSpec& job, const std::vector<UncertainInput>& inputs, int draws,
                 const RunJobs& run_jobs) {
  Bands found{draw_inputs(inputs, draws), {}, {}, {}};
  std::vector<double> values(inputs.size());
  std::ranges::transform(inputs, values.begin(), &UncertainInput::value);
  std::vector<v1::JobSpec> jobs{job_with(job, inputs, values)};
  for (const std::vector<double>& draw : found.draws) jobs.push_back(job_with(job, inputs, draw));

  const std::vector<Outputs> outputs = run_jobs(jobs);
  const Outputs& nominal = outputs.front();
  const std::span<const Outputs> drawn = std::span(outputs).subspan(1);
  if (!nominal.failure.empty()) throw std::runtime_error(nominal.failure);
  const auto failed = [](const Outputs& one) { return !one.failure.empty(); };
  if (const auto count = std::ranges::count_if(drawn, failed); count > 0) {
    const std::string& reason = std::ranges::find_if(drawn, failed)->failure;
    if (count == draws) throw std::runtime_error("every draw failed. At the first, " + reason);
    found.notes.push_back(
        fmt::format("{} of the {} draws gave no result, so the bands may be too narrow. At one of "
                    "them, {}",
                    count, draws, reason));
  }
  for (const Observable& number : headline_numbers(nominal)) found.bands.push_back(band_of(number, nominal, drawn));
  found.warnings = nominal.warnings;
  return found;
}

}  // namespace epidis::fit
