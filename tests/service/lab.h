#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "client/api/job_client.h"
#include "engine/job/job_file.h"
#include "tests/service/raw_api.h"

namespace epidis::test {

using nlohmann::json;

/// A service without workers, and with the users alice and bob. `epidis` runs as the admin.
class LabTest : public RawApiTest {
 protected:
  void open_lab(const std::string& settings = "") {
    write_file(config, settings + "\n[workers]\nlease = '10 min'\n");
    connect({"--config", config});
    admin = environment.at("EPIDIS_TOKEN");
    alice = new_token({"alice"});
    bob = new_token({"bob"});
  }

  std::string new_token(Arguments options) {
    options.insert(options.begin(), {"token", "create"});
    return json_as(admin, options).at("secret");
  }

  Command command_as(const std::string& token, const Arguments& arguments) {
    Command made = command("epidis", arguments);
    made.environment["EPIDIS_TOKEN"] = token;
    return made;
  }

  Exit as(const std::string& token, const Arguments& arguments) { return run(command_as(token, arguments)); }

  json json_as(const std::string& token, Arguments arguments) {
    arguments.emplace_back("--json");
    const Exit exit = as(token, arguments);
    if (exit.status != 0) throw std::runtime_error(arguments.front() + " failed: " + exit.errors);
    return json::parse(exit.output);
  }

  std::string submit_as(const std::string& token, Arguments options = {}) {
    options.insert(options.begin(), {"submit", quick_job});
    return json_as(token, options).at("id");
  }

  Arguments listed_for(const std::string& token, const Arguments& arguments = {"list"}) {
    Arguments ids;
    for (const json& item : json_as(token, arguments)) ids.push_back(item.at("id"));
    return ids;
  }

  /// The command ends with this status, and says these words.
  void expect_refusal(const std::string& token, const Arguments& arguments, const std::string& words,
                      int exit_status = 2) {
    const Exit exit = as(token, arguments);
    EXPECT_EQ(exit.status, exit_status) << testing::PrintToString(arguments);
    EXPECT_THAT(exit.errors, testing::HasSubstr(words));
  }

  [[nodiscard]] Endpoint endpoint_for(const std::string& token) const {
    return {Address::parse(environment.at("EPIDIS_SERVER"), "client.env"), token};
  }

  [[nodiscard]] bool metrics_reach(const std::string& line) {
    return eventually([&] { return metrics().find("\n" + line + "\n") != std::string::npos; });
  }

  /// Starts another server, and returns it with its address.
  std::pair<std::unique_ptr<Process>, std::string> start_server(const std::string& settings,
                                                                const std::string& database) {
    const fs::path file = scratch / "second.toml", ready = scratch / "second.env";
    write_file(file,
               fmt::format("database = '{}'\nlisten = '127.0.0.1:0'\nmetrics = '127.0.0.1:0'\n{}", database, settings));
    Command server = command("epidis-server", {"--config", file, "--ready-file", ready});
    server.environment["EPIDIS_CLIENT_TOKEN"] = admin;
    server.environment["EPIDIS_WORKER_TOKEN"] = worker_token;
    auto process = std::make_unique<Process>(server);
    if (!eventually([&] { return fs::exists(ready) || process->has_ended(); }) || process->has_ended()) {
      throw std::runtime_error("the server did not start: " + read_file(server.log));
    }
    return {std::move(process), read_environment_file(ready).at("ADDRESS")};
  }

  const fs::path config = scratch / "server.toml";
  const v1::JobSpec quick_spec = read_job_file(quick_job).spec;
  std::string admin;
  std::string alice;
  std::string bob;
};

}  // namespace epidis::test
