#include <fmt/core.h>

#include <algorithm>

#include "client/cli/setting_messages.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/materials/number.h"
#include "engine/materials/quantity.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

/// No server takes a larger sweep, so a slip of the finger is caught before it fills the memory.
constexpr int max_values = 100'000;

/// A separator inside brackets or quotes is part of a value.
std::vector<std::string> split_values(std::string_view text, char separator) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool quoted = false;
  for (const char c : text) {
    if (c == '"') quoted = !quoted;
    if (!quoted)
      depth += static_cast<int>(c == '[' || c == '(' || c == '{') - static_cast<int>(c == ']' || c == ')' || c == '}');
    if (c == separator && depth == 0 && !quoted) {
      values.emplace_back();
    } else {
      values.back() += c;
    }
  }
  for (std::string& value : values) value = std::string(trimmed(value));
  return values;
}

/// Evenly spaced, with both ends, in the unit of the first.
std::vector<std::string> values_between(const std::string& from, const std::string& to, const std::string& count_text) {
  const int count = parse_integer<int>(count_text).value_or(0);
  if (count < 2 || count > max_values) throw InputError(fmt::format("a range has 2 to {} values", max_values), "");
  const Reading first = split_number(from), end = split_number(to);
  if (first.unit.empty() != end.unit.empty()) throw InputError("only one end of the range has a unit", "");
  const double last = first.unit.empty() ? end.number : parse_quantity(to, first.unit);
  std::vector<std::string> values;
  for (int index = 0; index < count; ++index) {
    const double value = (first.number * (count - 1 - index) + last * index) / (count - 1);
    values.emplace_back(trimmed(fmt::format("{:.12g} {}", value, first.unit)));
  }
  return values;
}

std::vector<std::string> values_of(std::string_view text) {
  std::vector<std::string> values = split_values(text, ',');
  const std::vector<std::string> range = split_values(text, ':');
  if (values.size() == 1 && range.size() == 3) return values_between(range[0], range[1], range[2]);
  if (std::ranges::any_of(values, &std::string::empty)) throw InputError("a value is missing", "");
  return values;
}

v1::SweepAxis axis_of(const GridSettings::Axis& typed) {
  const std::size_t equals = std::min(typed.text.find('='), typed.text.size());
  v1::SweepAxis axis;
  axis.set_key(std::string(trimmed(typed.text.substr(0, equals))));
  axis.set_with_previous(typed.with_previous);
  try {
    for (const std::string& value : values_of(typed.text.substr(std::min(equals + 1, typed.text.size()))))
      axis.add_values(value);
  } catch (const InputError& error) {
    throw UsageError(fmt::format("{} {}: {}. Write it as step.1.rate=1um/h,2um/h, or as FROM:TO:COUNT.",
                                 typed.with_previous ? "--with" : "--vary", typed.text, error.what()));
  }
  return axis;
}

void add_seeds(v1::SubmitSweepRequest& request, const std::string& text) {
  const bool is_count = text.find_first_of(",-") == std::string::npos;
  for (const std::string& part : split_values(is_count ? "1-" + text : text, ',')) {
    const std::vector<std::string> ends = split_values(part, '-');
    const auto first = parse_integer<std::int64_t>(ends.front()), last = parse_integer<std::int64_t>(ends.back());
    if (ends.size() > 2 || !first || !last || *last < *first || *last - *first >= max_values - request.seeds_size()) {
      throw UsageError(
          fmt::format("--seeds: \"{}\" is not a count such as 5, or a list such as 1,4,10-12, of up to {} seeds.", text,
                      max_values));
    }
    for (std::int64_t step = 0; step <= *last - *first; ++step) request.add_seeds(*first + step);
  }
}

}  // namespace

v1::SubmitSweepRequest grid_of(const GridSettings& settings) {
  v1::SubmitSweepRequest request;
  for (const GridSettings::Axis& axis : settings.axes) *request.add_axes() = axis_of(axis);
  if (settings.seeds) add_seeds(request, *settings.seeds);
  if (request.axes().empty() && request.seeds().empty()) throw UsageError("a sweep needs --vary or --seeds.");
  return request;
}

}  // namespace epidis
