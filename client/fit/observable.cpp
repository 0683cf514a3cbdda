#include "client/fit/observable.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/job/suggestion.h"
#include "server/common/text.h"

namespace epidis::fit {
namespace {

constexpr auto all_quantities = std::to_array<Quantity>({
    {"inclination", "deg", "inclination_deg", "inclination_deg", "|true inclination|true angle|inclination angle|"},
    {"projected_inclination", "deg", "", "projected_inclination_deg", "|projected angle|projected inclination angle|"},
    {"relaxation", "%", "relaxation_percent", "relaxation_percent", "|strain relaxation|degree of relaxation|"},
    {"stress", "MPa", "film_stress_MPa", "stress_MPa", "|mean stress|residual stress|"},
    {"surface_stress", "MPa", "surface_stress_MPa", "", "|incremental stress|"},
    {"stress_thickness", "N/m", "stress_thickness_N_m", "", "|stress*thickness|stress * thickness|stress x thickness|"},
    {"curvature", "km^-1", "curvature_per_km", "", "|wafer curvature|"},
    {"curvature_x", "km^-1", "curvature_x_per_km", "", ""},
    {"curvature_y", "km^-1", "curvature_y_per_km", "", ""},
    {"threading_density", "cm^-2", "threading_density_cm2", "",
     "|density|tdd|dislocation density|threading dislocation density|"},
    {"threading_a_density", "cm^-2", "threading_a_density_cm2", "", "|edge density|"},
    {"threading_c_density", "cm^-2", "threading_c_density_cm2", "", "|screw density|"},
    {"threading_a_plus_c_density", "cm^-2", "threading_a_plus_c_density_cm2", "", "|mixed density|"},
    {"misfit_density", "cm^-1", "misfit_density_per_cm", "", "|misfit dislocation density|"},
});

bool is_joint(char c) { return c == '.' || c == ' '; }

/// Removes "layers.2.", "layer 2 ", "top." or "film." from the start of `words`.
std::optional<int> consume_layer(std::string_view& words) {
  if (consume(words, "film.") || consume(words, "film ")) return std::nullopt;
  if (consume(words, "top.") || consume(words, "top ")) return Observable::top;
  std::string_view rest = words;
  if (!consume(rest, "layers") && !consume(rest, "layer")) return std::nullopt;
  consume_while(rest, is_joint);
  const std::optional<int> number = parse_integer<int>(consume_while(rest, is_digit));
  if (number.value_or(0) < 1 || consume_while(rest, is_joint).empty()) return std::nullopt;
  words = rest;
  return number;
}

/// Where `at` first lies between two frames, as a fractional index.
std::optional<double> frame_at(const std::vector<double>& axis, double at) {
  for (std::size_t i = 0; i + 1 < axis.size(); ++i) {
    if ((axis[i] - at) * (axis[i + 1] - at) > 0) continue;
    return static_cast<double>(i) + (axis[i] == at ? 0 : (at - axis[i]) / (axis[i + 1] - axis[i]));
  }
  return std::nullopt;
}

}  // namespace

std::span<const Quantity> quantities() { return all_quantities; }

std::string Observable::name() const {
  const std::string prefix = !layer ? "" : layer == top ? "top." : "layers." + std::to_string(*layer) + ".";
  return prefix + std::string(quantity->name);
}

double Observable::in(const Outputs& outputs) const {
  if (has_history()) return outputs.history.at(std::string(quantity->history)).back();
  const std::size_t number = layer.value_or(top) == top ? outputs.layers.size() : *layer;
  if (number < 1 || number > outputs.layers.size()) return NAN;
  return outputs.layers[number - 1].numbers.at(std::string(quantity->of_layer));
}

double Observable::in(const Outputs& outputs, const Moment& moment) const {
  // Measured thicknesses are seldom closer to the nominal one.
  constexpr double overshoot = 0.02;
  const bool by_time = moment.axis == Moment::Axis::time;
  const std::vector<double>& axis = outputs.history.at(by_time ? "time_s" : "thickness_nm");
  const std::vector<double>& values = outputs.history.at(std::string(quantity->history));
  const auto [first, last] = std::ranges::minmax(axis);
  const double at = std::clamp(moment.at, first, last);
  if (!by_time && std::abs(moment.at - at) > overshoot * (last - first)) return NAN;

  const double frame = frame_at(axis, at).value_or(0);
  const double before = values[static_cast<std::size_t>(frame)];
  const double after = values[static_cast<std::size_t>(std::ceil(frame))];
  // A layer has no relaxation or angle in the frame before it starts to grow.
  if (std::isnan(before) || std::isnan(after)) return std::isnan(before) ? after : before;
  return std::lerp(before, after, frame - std::floor(frame));
}

std::string plain_words(std::string_view text) {
  std::string words;
  for (const char c : lower_case(plain_notation(text))) {
    const bool parts = c == ' ' || c == '-' || c == '_' || c == '\n';
    if (!parts || !words.ends_with(' ')) words += parts ? ' ' : c;
  }
  return std::string(trimmed(words));
}

std::optional<Observable> find_observable(std::string_view name) {
  const std::string whole = plain_words(name);
  std::string_view words = whole;
  const std::optional<int> layer = consume_layer(words);
  if (words.find('|') != std::string_view::npos) return std::nullopt;
  for (const Quantity& quantity : all_quantities) {
    const bool named =
        std::ranges::equal(words, quantity.name, [](char a, char b) { return a == (b == '_' ? ' ' : b); }) ||
        quantity.aliases.find("|" + std::string(words) + "|") != std::string_view::npos;
    if (named && (!layer || !quantity.of_layer.empty())) return Observable{&quantity, layer};
  }
  return std::nullopt;
}

void refuse_ambiguous_name(std::string_view name) {
  const std::string words = plain_words(name);
  if (words != "angle" && words != "bending angle" && words != "tilt angle") return;
  throw InputError("\"" + std::string(name) + "\" could be the true angle or the one seen in a TEM foil",
                   "Call it inclination or projected_inclination");
}

Observable observable_named(std::string_view name) {
  if (const auto found = find_observable(name)) return *found;
  refuse_ambiguous_name(name);
  std::vector<std::string> names;
  names.reserve(all_quantities.size());
  for (const Quantity& quantity : all_quantities) names.emplace_back(quantity.name);
  throw InputError("there is no quantity \"" + std::string(name) + "\"", suggest(name, names));
}

}  // namespace epidis::fit
