#include "engine/rank_team.h"
#include "server/common/command_line.h"
#include "server/common/stop.h"
#include "server/worker/worker.h"

namespace {

void add_options(CLI::App& app, epidis::WorkerOptions& options) {
  app.add_option("--checkpoint-interval", options.checkpoint_interval,
                 "Seconds between checkpoints. Default: from 1 to 60 as a job goes on, or more if they are large")
      ->check(CLI::Range(0.0, 1e6));
  app.add_option("--exit-when-idle", options.exit_when_idle, "Exit after this many seconds without a job")
      ->check(CLI::NonNegativeNumber);
  app.add_option("--stop-after", options.stop_after, "After this many seconds, hand back any job and exit")
      ->check(CLI::PositiveNumber);
  app.add_option("--stall-after", options.stall_after,
                 "Report a job as stalled after this many seconds without worthwhile progress")
      ->check(CLI::Range(0.1, 1e6))
      ->capture_default_str();
}

}  // namespace

int main(int argc, char** argv) {
  return epidis::run_program("epidis-worker", [&] {
    const epidis::Restart restart(argc, argv);
    CLI::App app("Runs EpiDiS jobs from a server, one at a time, until SIGTERM.", "epidis-worker");
    app.footer(
        "Environment:\n"
        "  EPIDIS_SERVER     The server, as in 127.0.0.1:7400\n"
        "  EPIDIS_TOKEN      A worker's token\n"
        "  OMP_NUM_THREADS   Threads for each job. Default: one a core");
    epidis::WorkerOptions options;
    add_options(app, options);
    if (epidis::parse_command_line(app, argc, argv)) {
      // Every rank catches the signals, so that the first decides when all end.
      const std::stop_token stop = epidis::stop_on_signals().get_token();
      epidis::lead_or_help([&] { epidis::run_worker(epidis::required_endpoint(), options, restart, stop); });
    }
    return epidis::ExitStatus::done;
  });
}
