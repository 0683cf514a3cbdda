#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "server/common/errors.h"
#include "server/common/lease_policy.h"

namespace epidis {

/// Adds `--version` and parses. Returns false if it has only printed the help or the version. Throws `UsageError`.
[[nodiscard]] inline bool parse_command_line(CLI::App& app, int argc, char** argv) {
  app.set_version_flag("--version", app.get_name() + " " EPIDIS_VERSION);
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::Success& request) {
    app.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    throw UsageError(std::string(error.what()) + "\nRun it with --help for the usage.");
  }
}

/// The options that `epidis-server` and `epidis serve` share.
inline void add_lease_options(CLI::App& app, LeasePolicy& policy) {
  app.add_option("--lease", policy.seconds, "Seconds for which a worker may stay silent and keep its job")
      ->check(CLI::Range(1, 3600))
      ->capture_default_str();
  app.add_option("--max-lost-attempts", policy.max_lost_attempts, "A job fails when it has lost this many workers")
      ->check(CLI::Range(1, 100))
      ->capture_default_str();
}

}  // namespace epidis
