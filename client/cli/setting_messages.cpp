#include "client/cli/setting_messages.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <ctime>

#include "engine/crystal/notation.h"
#include "server/common/amounts.h"
#include "server/common/errors.h"

namespace epidis {
namespace {

using google::protobuf::Timestamp;
using google::protobuf::util::TimeUtil;

void add_labels(google::protobuf::Map<std::string, std::string>& labels, const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      throw UsageError(fmt::format("--label: \"{}\" has no value. Write it as wafer=A17.", text));
    const std::string key(trimmed(text.substr(0, equals)));
    if (labels.contains(key)) throw UsageError(fmt::format("--label: {} is given twice.", key));
    labels[key] = std::string(trimmed(text.substr(equals + 1)));
  }
}

/// Midnight by the local clock.
std::optional<std::time_t> start_of_day(const std::string& date) {
  std::tm day{};
  const char* const rest = strptime(date.c_str(), "%Y-%m-%d", &day);
  if (rest == nullptr || *rest != '\0') return std::nullopt;
  const int day_of_month = day.tm_mday;
  day.tm_isdst = -1;
  const std::time_t time = std::mktime(&day);
  return day.tm_mday == day_of_month ? std::optional(time) : std::nullopt;
}

Timestamp parse_time(const std::string& text, const std::string& option) {
  if (Timestamp time; TimeUtil::FromString(text, &time)) return time;
  if (const auto day = start_of_day(text)) return TimeUtil::TimeTToTimestamp(*day);
  try {
    return TimeUtil::TimeTToTimestamp(std::time(nullptr) - static_cast<std::time_t>(parse_duration(text, option)));
  } catch (const UsageError&) {
    throw UsageError(fmt::format(
        "{}: \"{}\" is no time. Write it as 7d for that long ago, 2026-03-01 or 2026-03-01T12:00:00Z.", option, text));
  }
}

}  // namespace

v1::JobOptions options_of(const JobSettings& settings) {
  v1::JobOptions options;
  add_labels(*options.mutable_labels(), settings.labels);
  options.mutable_shared_with()->Add(settings.readers.begin(), settings.readers.end());
  options.set_priority(settings.priority.value_or(0));
  if (settings.time_limit) options.set_time_limit_s(parse_duration(*settings.time_limit, "--time-limit"));
  if (settings.memory_limit) options.set_memory_limit_bytes(parse_size(*settings.memory_limit, "--memory-limit"));
  options.set_keep(settings.keep.value_or(false));
  return options;
}

v1::OptionsChange change_of(const JobSettings& settings) {
  v1::OptionsChange change;
  add_labels(*change.mutable_set_labels(), settings.labels);
  change.mutable_remove_labels()->Add(settings.removed_labels.begin(), settings.removed_labels.end());
  change.mutable_share_with()->Add(settings.readers.begin(), settings.readers.end());
  change.mutable_unshare_with()->Add(settings.removed_readers.begin(), settings.removed_readers.end());
  if (settings.priority) change.set_priority(*settings.priority);
  if (settings.keep) change.set_keep(*settings.keep);
  if (change.ByteSizeLong() == 0) throw UsageError("say what to change. Run it with --help for the options.");
  return change;
}

v1::Filter filter_of(const ListSettings& settings) {
  v1::Filter filter;
  filter.set_owner(settings.owner);
  add_labels(*filter.mutable_labels(), settings.labels);
  filter.set_name_contains(settings.name);
  if (settings.since) *filter.mutable_created_after() = parse_time(*settings.since, "--since");
  if (settings.before) *filter.mutable_created_before() = parse_time(*settings.before, "--before");
  return filter;
}

}  // namespace epidis
