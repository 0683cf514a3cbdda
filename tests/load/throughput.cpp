#include <fmt/core.h>

#include <algorithm>
#include <future>
#include <regex>

#include "client/api/job_client.h"
#include "server/common/files.h"
#include "server/common/text.h"
#include "tests/load/bench.h"

namespace epidis::load {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr int clients = 4;

/// One user and one worker, who see trivial jobs through from submission to success.
class Pair {
 public:
  Pair(Bench& bench, const Endpoint& user) : user_(user), worker_(bench) {}

  void submit(const std::string& request_id) { static_cast<void>(user_.submit(spec_, request_id)); }

  worker::v1::Attempt run_job(const std::string& request_id) {
    submit(request_id);
    worker::v1::Attempt attempt = worker_.claim();
    worker_.succeed(attempt);
    return attempt;
  }

 private:
  v1::JobSpec spec_ = trivial_job();
  JobClient user_;
  IdleHands worker_;
};

/// Replaces the parameters of `statement` by their values in PostgreSQL's log, or by pgbench's `variables` for those.
std::string with_values(std::string statement, const std::string& values,
                        const std::map<std::string, std::string>& variables) {
  const std::regex parameter(R"(\$(\d+) = (NULL|'[^']*'))");
  for (std::sregex_iterator match(values.begin(), values.end(), parameter); match != std::sregex_iterator(); ++match) {
    const auto variable = variables.find(match->str(2));
    statement = std::regex_replace(statement, std::regex("\\$" + match->str(1) + "\\b"),
                                   variable == variables.end() ? match->str(2) : variable->second);
  }
  return statement;
}

std::string script_from(const std::string& log, const std::map<std::string, std::string>& variables) {
  const std::regex entry(R"(LOG:  (?:statement|execute [^:]*): (.*(?:\n\t.*)*)(?:\n.*DETAIL:  parameters: (.*))?)");
  std::string script = "\\set request random(1, 1000000000000000000)\n";
  for (std::sregex_iterator match(log.begin(), log.end(), entry); match != std::sregex_iterator(); ++match) {
    const bool is_claim = match->str(1).find("gen_random_uuid") != std::string::npos;
    script += with_values(match->str(1), match->str(2), variables) + (is_claim ? " \\gset\n" : ";\n");
  }
  return script;
}

void set_logging(Database& database, const std::string& level) {
  database.query("ALTER SYSTEM SET log_statement = '" + level + "'");
  database.query("SELECT pg_reload_conf()");
  while (database.query("SHOW log_statement").at(0).text("log_statement") != level) continue;
}

/// What the server sends PostgreSQL for one job, read from its log, so that pgbench runs the very same. The shortest
/// of several recordings is free of the server's periodic statements.
std::string record_script(Bench& bench, Pair& pair) {
  const fs::path log = bench.folder() / "logs/postgres.log";
  set_logging(bench.database(), "all");
  std::vector<std::string> scripts(9);
  for (std::string& script : scripts) {
    const auto start = fs::file_size(log);
    const std::string request_id = random_token();
    const worker::v1::Attempt attempt = pair.run_job(request_id);
    script = script_from(read_file(log).substr(start), {{"'" + request_id + "'", ":request"},
                                                        {"'" + attempt.job_id() + "'", ":id"},
                                                        {"'" + attempt.token() + "'", ":attempt_token"}});
  }
  set_logging(bench.database(), "none");
  return std::ranges::min(scripts, {}, &std::string::size);
}

void run_pgbench(Bench& bench, const std::string& script, int seconds) {
  AtomicFile file(bench.folder() / "job.sql", Readers::owner);
  file.append(script);
  file.commit();
  Command command;
  const fs::path programs =
      bench.database().query("SELECT setting FROM pg_config WHERE name = 'BINDIR'").at(0).text("setting");
  command.program = programs / "pgbench";
  command.arguments = {"--no-vacuum",
                       "--protocol=prepared",
                       fmt::format("--client={}", clients),
                       fmt::format("--jobs={}", clients),
                       fmt::format("--time={}", seconds),
                       "--file",
                       bench.folder() / "job.sql",
                       bench.connection_string()};
  // The planner's settings of the server's own connections.
  command.environment = {{"PGOPTIONS", "-c enable_seqscan=off -c random_page_cost=1.1 -c jit=off"}};
  command.log = bench.folder() / "pgbench.log";
  Process pgbench(command);
  if (!pgbench.wait_for(std::chrono::minutes(5)) || pgbench.exit_status() != 0)
    throw std::runtime_error(pgbench.describe_end());
}

void run_service(Bench& bench, const Endpoint& user, int seconds) {
  const Clock::time_point end = Clock::now() + std::chrono::seconds(seconds);
  std::array<std::future<void>, clients> pairs;
  for (std::future<void>& running : pairs) {
    running = std::async(std::launch::async, [&] {
      Pair pair(bench, user);
      do pair.run_job(random_token());
      while (Clock::now() < end);
    });
  }
  for (std::future<void>& running : pairs) running.get();
}

/// Counted in the database, so that neither side gets credit for a job that it has not really finished.
double jobs_finished_by(Bench& bench, const std::function<void()>& work) {
  const auto count = [&] { return bench.database().query("SELECT count(*) FROM job_results").at(0).real("count"); };
  bench.database().query("VACUUM");
  const double before = count();
  work();
  if (count() == before) throw std::runtime_error("no job has finished");
  return count() - before;
}

}  // namespace

Throughput measure_throughput(int rounds, int seconds) {
  Bench bench;
  // No other value in the log then looks like an id.
  bench.database().query("ALTER TABLE jobs ALTER id RESTART 7000000");
  const Endpoint user = bench.new_user("alice");
  Pair pair(bench, user);
  // With a backlog, no claim comes up empty because the others have locked every job.
  for (int job = 0; job < 4 * clients; ++job) pair.submit(random_token());
  const std::string script = record_script(bench, pair);
  Throughput rates;
  for (int round = 0; round < rounds; ++round) {
    rates.service += jobs_finished_by(bench, [&] { run_service(bench, user, seconds); }) / (rounds * seconds);
    rates.pgbench += jobs_finished_by(bench, [&] { run_pgbench(bench, script, seconds); }) / (rounds * seconds);
  }
  return rates;
}

}  // namespace epidis::load
