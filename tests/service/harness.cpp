#include "tests/service/harness.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "server/common/text.h"

namespace epidis::test {
namespace {

using namespace std::chrono_literals;

fs::path make_scratch() {
  // Not TMPDIR, since tests reach the database by the full path of its socket, which must be short.
  std::string path = "/tmp/epidis-test-XXXXXX";
  if (mkdtemp(path.data()) == nullptr) throw_file_error("create", path);
  return path;
}

/// A process may end at any moment, and its folder under /proc with it, so these take an error as an empty answer.
std::vector<fs::path> entries(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != end(entry); entry.increment(error)) {
    paths.push_back(*entry);
  }
  return paths;
}

std::string link_target(const fs::path& link) {
  std::error_code error;
  return fs::read_symlink(link, error);
}

/// The name of the program and the id of its parent.
std::pair<std::string, pid_t> identity_of(pid_t process) {
  std::ifstream file(fmt::format("/proc/{}/stat", process));
  std::string id;
  std::string name;
  std::string state;
  pid_t parent = 0;
  file >> id >> name >> state >> parent;
  return {name, parent};
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(50ms);
  }
  return true;
}

void write_file(const fs::path& path, std::string_view content) {
  AtomicFile file(path, Readers::anyone);
  file.append(content);
  file.commit();
}

std::vector<pid_t> processes_using(const fs::path& folder) {
  const auto is_inside = [&](const fs::path& link) { return link_target(link).starts_with(folder.string() + "/"); };
  std::vector<pid_t> found;
  for (const fs::path& process : entries("/proc")) {
    const auto id = parse_integer<pid_t>(process.filename().string());
    if (id && std::ranges::any_of(entries(process / "fd"), is_inside)) found.push_back(*id);
  }
  return found;
}

Exit finish(Process& process) {
  EXPECT_TRUE(process.wait_for(180s)) << process.command().name() << " did not end";
  return {process.exit_status(), read_file(process.command().output.value()), read_file(process.command().log)};
}

ProgramTest::ProgramTest() : scratch(make_scratch()) {
  // OpenBLAS needs these to compute correctly on some processors.
  for (const auto& variable : current_environment()) {
    if (variable.first.starts_with("OPENBLAS_")) environment.insert(variable);
  }
}

ProgramTest::~ProgramTest() {
  EXPECT_TRUE(eventually([&] { return processes_using(scratch).empty(); })) << "a process was left behind";
  fs::remove_all(scratch);
}

Command ProgramTest::command(const fs::path& program, const Arguments& arguments) {
  ++commands_;
  Command command;
  command.program = EPIDIS_BIN_DIR / program;
  command.arguments = arguments;
  command.environment = environment;
  command.output = scratch / fmt::format("{}.out", commands_);
  command.log = scratch / fmt::format("{}.err", commands_);
  command.grace = 60s;
  return command;
}

Exit ProgramTest::run(const Command& command) {
  Process process(command);
  return finish(process);
}

void ServiceTest::start_service(int workers, const Arguments& options) {
  Arguments arguments{"serve", "--data", data, "--workers", std::to_string(workers)};
  arguments.insert(arguments.end(), options.begin(), options.end());
  fs::remove(data / "client.env");
  service = start_epidis(arguments);
  if (!eventually([&] { return fs::exists(data / "client.env") || service->has_ended(); }) || service->has_ended()) {
    throw std::runtime_error("the service did not start: " + read_file(service->command().log));
  }
  for (const auto& [name, value] : read_environment_file(data / "client.env")) environment[name] = value;
  worker_token = read_environment_file(data / "worker.env").at("EPIDIS_TOKEN");
}

void ServiceTest::stop_service() {
  service->request_stop();
  EXPECT_EQ(finish(*service).status, 0);
}

std::unique_ptr<Process> ServiceTest::start_worker(const Arguments& options) {
  Command worker = command("epidis-worker", options);
  worker.environment["EPIDIS_TOKEN"] = worker_token;
  return std::make_unique<Process>(worker);
}

std::optional<pid_t> ServiceTest::service_child(const std::string& program) const {
  for (const pid_t process : processes_using(data)) {
    if (identity_of(process) == std::pair("(" + program + ")", service->id())) return process;
  }
  return std::nullopt;
}

std::string ServiceTest::submit(const std::string& job, const Arguments& options) {
  Arguments arguments{"submit", job};
  arguments.insert(arguments.end(), options.begin(), options.end());
  const Exit exit = epidis(arguments);
  if (exit.status != 0) throw std::runtime_error("submit failed: " + exit.errors);
  return exit.output.substr(0, exit.output.size() - 1);
}

JobStatus ServiceTest::status(const std::string& id) {
  const Exit exit = epidis({"status", id, "--json"});
  if (exit.status != 0) return {.state = "unknown", .reason = exit.errors};
  const auto json = nlohmann::json::parse(exit.output);
  return {json.at("state"), json.at("progress"), json.at("attempts"),
          json.at("reason").is_null() ? "" : json.at("reason").get<std::string>()};
}

bool ServiceTest::reaches(const std::string& id, const std::string& state, int attempts) {
  return eventually([&] {
    const JobStatus now = status(id);
    return now.state == state && now.attempts == attempts;
  });
}

std::string ServiceTest::metrics() {
  return run(command("/usr/bin/curl", {"--disable", "--silent", "--fail", environment.at("EPIDIS_METRICS")})).output;
}

std::string ServiceTest::connection_string() const {
  return fmt::format("host={} port=5432 user=epidis dbname=postgres", (data / "postgres").string());
}

}  // namespace epidis::test
