#include "server/config.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/crystal/notation.h"
#include "engine/job/strict_toml.h"
#include "engine/job/suggestion.h"
#include "engine/job/text.h"
#include "server/common/amounts.h"
#include "server/common/errors.h"
#include "server/common/files.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// One value of the file. Each way to read it throws `UsageError`.
struct Setting {
  const toml::node* node = nullptr;
  std::string place;  ///< "file:line: key".
  fs::path folder;    ///< Of the file.

  [[noreturn]] void refuse(const std::string& wanted) const {
    throw UsageError(fmt::format("{}: the value must be {}.", place, wanted));
  }

  [[nodiscard]] std::string text() const {
    if (!node->is_string()) refuse("text in quotes");
    return node->as_string()->get();
  }
  [[nodiscard]] int whole(int least, int most = 1'000'000'000) const {
    const auto value = node->is_number() ? node->value<int>() : std::nullopt;
    if (!value || *value < least || *value > most) refuse(fmt::format("a whole number from {} to {}", least, most));
    return *value;
  }
  [[nodiscard]] double seconds() const { return parse_duration(with_unit("\"12 h\""), place); }
  [[nodiscard]] std::int64_t bytes() const { return parse_size(with_unit("\"16 GiB\""), place); }
  [[nodiscard]] fs::path path() const { return folder / text(); }

  template <typename Value>
  [[nodiscard]] Value choice(const std::map<std::string, Value>& choices) const {
    if (const auto chosen = choices.find(lower_case(text())); chosen != choices.end()) return chosen->second;
    std::vector<std::string> names;
    names.reserve(choices.size());
    for (const auto& entry : choices) names.push_back(entry.first);
    throw UsageError(
        with_suggestion(fmt::format("{}: \"{}\" is no choice", place, printable(text())), suggest(text(), names)));
  }

  [[nodiscard]] std::string with_unit(const std::string& example) const {
    if (!node->is_string()) refuse("a number and its unit in quotes, such as " + example);
    return text();
  }
};

/// The values of a file by their dotted keys. It remembers which keys have been asked for, to refuse the others.
class Settings {
 public:
  explicit Settings(const fs::path& path) : path_(path), document_(parse(path)) { add(document_, ""); }

  [[nodiscard]] const Setting* operator[](const std::string& key) {
    known_keys_.push_back(key);
    const auto found = settings_.find(key);
    return found == settings_.end() ? nullptr : &found->second;
  }

  void refuse_unknown_keys() const {
    for (const auto& [key, setting] : settings_) {
      if (std::ranges::count(known_keys_, key) > 0) continue;
      throw UsageError(with_suggestion(setting.place + ": there is no such key", suggest(key, known_keys_)));
    }
  }

 private:
  static toml::table parse(const fs::path& path) {
    try {
      return toml::parse(strict_toml(decode_text(read_file(path))));
    } catch (const TextError& error) {
      throw UsageError(
          with_suggestion(fmt::format("{}:{}: {}", path.string(), error.line(), error.what()), error.suggestion()));
    } catch (const toml::parse_error& error) {
      throw UsageError(fmt::format("{}:{}: this is not valid TOML ({}).", path.string(), error.source().begin.line,
                                   error.description()));
    } catch (const std::system_error& error) {
      throw UsageError(fmt::format("cannot read {}: {}.", path.string(), error.code().message()));
    }
  }

  void add(const toml::table& table, const std::string& prefix) {
    for (const auto& [name, node] : table) {
      const std::string key = prefix + std::string(name.str());
      if (node.is_table()) {
        add(*node.as_table(), key + ".");
      } else {
        settings_[key] = {&node, fmt::format("{}:{}: {}", path_.string(), node.source().begin.line, printable(key)),
                          path_.parent_path()};
      }
    }
  }

  fs::path path_;
  toml::table document_;
  std::map<std::string, Setting> settings_;
  std::vector<std::string> known_keys_;
};

void read_quota(Settings& file, v1::Quota& quota) {
  if (const auto* value = file["quota.max_queued_jobs"]) quota.set_max_queued_jobs(value->whole(0));
  if (const auto* value = file["quota.max_running_jobs"]) quota.set_max_running_jobs(value->whole(0));
  if (const auto* value = file["quota.max_stored"]) quota.set_max_stored_bytes(value->bytes());
  if (const auto* value = file["quota.max_time"]) quota.set_max_time_s(value->seconds());
  if (const auto* value = file["quota.max_memory"]) quota.set_max_memory_bytes(value->bytes());
}

void read_limits(Settings& file, Limits& limits) {
  if (const auto* value = file["limits.max_sweep_jobs"]) limits.max_sweep_jobs = value->whole(1, 100'000);
  if (const auto* value = file["limits.max_streams"]) limits.max_streams = value->whole(1, 20'000);
  if (const auto* value = file["limits.max_streams_per_user"]) limits.max_streams_per_user = value->whole(1, 20'000);
  if (const auto* value = file["limits.max_calls_per_second"]) limits.max_calls_per_second = value->whole(1);
}

void read_leases(Settings& file, LeasePolicy& policy) {
  if (const auto* value = file["workers.lease"]) {
    const double seconds = value->seconds();
    if (seconds != std::round(seconds) || seconds > 3600) value->refuse("whole seconds, up to an hour");
    policy.seconds = static_cast<int>(seconds);
  }
  if (const auto* value = file["workers.max_lost_attempts"]) policy.max_lost_attempts = value->whole(1, 100);
}

void read_log(Settings& file, ServerOptions& options) {
  if (const auto* value = file["log.level"]) {
    options.log_level =
        value->choice<LogLevel>({{"info", LogLevel::info}, {"warning", LogLevel::warning}, {"error", LogLevel::error}});
  }
  if (const auto* value = file["log.format"])
    options.logs_json = value->choice<bool>({{"json", true}, {"text", false}});
}

std::optional<TlsIdentity> identity_from(const Setting* certificate, const Setting* key) {
  if (certificate != nullptr && key != nullptr) return TlsIdentity::read(certificate->path(), key->path());
  if (certificate == nullptr && key == nullptr) return std::nullopt;
  throw UsageError((key == nullptr ? certificate : key)->place + ": [tls] needs both certificate and key.");
}

}  // namespace

ServerOptions read_config(const fs::path& path) {
  Settings file(path);
  ServerOptions options;
  if (const auto* value = file["database"]) options.database = value->text();
  if (const auto* value = file["retention"]) options.retention_seconds = value->seconds();
  if (const auto* value = file["metrics"]) options.metrics_address = metrics_address(value->text(), value->place);
  read_quota(file, options.quota);
  read_limits(file, options.limits);
  read_leases(file, options.lease_policy);
  read_log(file, options);
  // These depend on each other, so a misspelt one must be found first.
  const Setting *listen = file["listen"], *certificate = file["tls.certificate"], *key = file["tls.key"];
  const Setting* web = file["web"];
  file.refuse_unknown_keys();
  options.tls = identity_from(certificate, key);
  if (listen != nullptr) options.address = listening_address(listen->text(), options.tls.has_value(), listen->place);
  if (web != nullptr) options.web_address = listening_address(web->text(), options.tls.has_value(), web->place);
  return options;
}

Address listening_address(std::string_view text, bool has_certificate, std::string_view source) {
  Address address = Address::parse(text, source);
  if (has_certificate && !trimmed(text).starts_with("plain://")) address.tls = true;
  if (has_certificate || !address.tls) return address;
  throw UsageError(
      fmt::format("{}: {} needs TLS. Give [tls] certificate and key in the file of --config, or write "
                  "plain://{} to send tokens and jobs unencrypted.",
                  source, trimmed(text), address.host_and_port()));
}

Address metrics_address(std::string_view text, std::string_view source) {
  Address address = Address::parse(text, source);
  if (!address.tls) return address;
  throw UsageError(
      fmt::format("{}: the metrics have no TLS and need no token. Keep them on loopback, or write plain://{}.", source,
                  address.host_and_port()));
}

}  // namespace epidis
