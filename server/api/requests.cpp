#include "server/api/requests.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "engine/crystal/notation.h"
#include "engine/job/text.h"
#include "server/api/refusal.h"
#include "server/common/amounts.h"
#include "server/common/protocol.h"
#include "server/common/text.h"
#include "server/store/stored_options.h"

namespace epidis {
namespace {

using Labels = google::protobuf::Map<std::string, std::string>;
using Names = google::protobuf::RepeatedPtrField<std::string>;

constexpr std::size_t max_name_length = 63;

void check_entry_count(std::size_t count) {
  if (count > max_option_entries) throw TooManyOptions();
}

void check_label_key(const std::string& key) {
  const auto allowed = [](char c) {
    return is_letter(c) || is_digit(c) || c == '_' || c == '-' || c == '.' || c == '/';
  };
  require_argument(!key.empty() && key.size() <= max_name_length && std::ranges::all_of(key, allowed),
                   fmt::format("\"{}\" is no key for a label. Use 1 to 63 ASCII letters, digits, '_', '-', '.' or '/'.",
                               printable(key)));
}

void check_labels(const Labels& labels) {
  check_entry_count(labels.size());
  for (const auto& label : labels) {
    check_label_key(label.first);
    check_line(label.second, "the label " + label.first);
  }
}

/// The names other than "everyone".
std::vector<std::string> checked_names(const Names& readers) {
  check_entry_count(readers.size());
  std::vector<std::string> names(readers.begin(), readers.end());
  std::erase(names, everyone);
  std::ranges::for_each(names, check_user_name);
  return names;
}

/// A misspelt name would share with nobody now, and with whoever gets that name later.
void check_readers(AccountStore& accounts, const Names& readers) {
  const std::vector<std::string> names = checked_names(readers);
  if (const auto unknown = names.empty() ? std::nullopt : accounts.unknown_user(names)) {
    throw Refusal(grpc::INVALID_ARGUMENT, fmt::format("there is no user \"{}\"", *unknown));
  }
}

void check_priority(const Caller& caller, int priority) {
  require_argument(priority >= -100 && priority <= (caller.is_admin() ? 1000 : 100),
                   "the priority must lie between -100 and 100, or up to 1000 for an admin");
}

void fill_limits(v1::JobOptions& options, const v1::Quota& quota) {
  require_argument(
      (options.time_limit_s() == 0 || (std::isnormal(options.time_limit_s()) && options.time_limit_s() > 0)) &&
          options.memory_limit_bytes() >= 0,
      "a limit on time or memory must be a number, and not negative");
  if (options.time_limit_s() == 0) options.set_time_limit_s(quota.max_time_s());
  if (options.memory_limit_bytes() == 0) options.set_memory_limit_bytes(quota.max_memory_bytes());
  if (quota.has_max_time_s() && options.time_limit_s() > quota.max_time_s()) {
    throw Refusal(grpc::RESOURCE_EXHAUSTED,
                  fmt::format("the time limit is above your quota of {:g} s a job", quota.max_time_s()));
  }
  if (quota.has_max_memory_bytes() && options.memory_limit_bytes() > quota.max_memory_bytes()) {
    throw Refusal(grpc::RESOURCE_EXHAUSTED, fmt::format("the memory limit is above your quota of {} a job",
                                                        format_size(quota.max_memory_bytes())));
  }
}

void check_filter(const v1::Filter& filter) {
  using google::protobuf::util::TimeUtil;
  if (!filter.owner().empty()) check_user_name(filter.owner());
  check_labels(filter.labels());
  check_line(filter.name_contains(), "the name to look for");
  for (const std::int64_t seconds : {filter.created_after().seconds(), filter.created_before().seconds()}) {
    require_argument(seconds >= TimeUtil::kTimestampMinSeconds && seconds <= TimeUtil::kTimestampMaxSeconds,
                     "a time must lie between the years 1 and 9999");
  }
}

}  // namespace

void check_user_name(const std::string& name) {
  const auto may_lead = [](char c) { return is_lower(c) || is_digit(c); };
  const auto allowed = [&](char c) { return may_lead(c) || c == '_' || c == '-' || c == '.' || c == '@'; };
  require_argument(
      !name.empty() && name.size() <= max_name_length && may_lead(name.front()) && std::ranges::all_of(name, allowed),
      fmt::format("\"{}\" is no name for a user. Use 1 to 63 lower-case letters, digits, '_', '-', '.' or '@', "
                  "with a letter or a digit first.",
                  printable(name)));
  require_argument(name != everyone, "\"everyone\" stands for all users, so no user has that name");
}

void check_line(const std::string& text, const std::string& what) {
  constexpr std::size_t max_bytes = 200;
  require_argument(text.size() <= max_bytes && is_plain_text(text), what + " must be one line of up to 200 bytes");
}

void check_request_id(const std::string& request_id) {
  constexpr std::size_t max_length = 128;
  require_argument(request_id.size() <= max_length && is_printable_ascii(request_id),
                   "request_id takes up to 128 printable ASCII characters");
}

v1::JobOptions accepted_options(AccountStore& accounts, const Caller& caller, v1::JobOptions options) {
  check_labels(options.labels());
  check_readers(accounts, options.shared_with());
  check_priority(caller, options.priority());
  fill_limits(options, caller.quota);
  const std::set<std::string> readers(options.shared_with().begin(), options.shared_with().end());
  options.mutable_shared_with()->Assign(readers.begin(), readers.end());
  return options;
}

void check_change(AccountStore& accounts, const Caller& caller, const v1::OptionsChange& change) {
  check_labels(change.set_labels());
  check_entry_count(change.remove_labels_size());
  std::ranges::for_each(change.remove_labels(), check_label_key);
  // A misspelt name here would leave the job shared.
  check_readers(accounts, change.unshare_with());
  check_readers(accounts, change.share_with());
  check_priority(caller, change.priority());
}

Page requested_page(const Caller& caller, int size, const std::string& token, const v1::Filter& filter) {
  constexpr int usual = 100;
  constexpr int most = 1000;
  require_argument(size >= 0, "page_size is negative");
  const auto before = token.empty() ? std::numeric_limits<std::int64_t>::max() : parse_integer<std::int64_t>(token);
  require_argument(before.has_value(), "page_token did not come from this list");
  check_filter(filter);
  return {caller.scope(), filter, *before, (size == 0 ? usual : std::min(size, most)) + 1};
}

}  // namespace epidis
