#include "engine/rank_team.h"
#include "server/common/command_line.h"
#include "server/common/stop.h"
#include "server/worker/worker.h"

int main(int argc, char** argv) {
  return epidis::run_program("epidis-worker", [&] {
    CLI::App app("Runs EpiDiS jobs from a server, one at a time, until SIGTERM.", "epidis-worker");
    app.footer(
        "Environment:\n"
        "  EPIDIS_SERVER     The server, as in 127.0.0.1:7400\n"
        "  EPIDIS_TOKEN      A worker's token\n"
        "  OMP_NUM_THREADS   Threads for each job. Default: one a core");
    if (epidis::parse_command_line(app, argc, argv)) {
      // Every rank catches the signals, so that the first decides when all end.
      const std::stop_token stop = epidis::stop_on_signals().get_token();
      epidis::lead_or_help([&] { epidis::run_worker(epidis::required_endpoint(), stop); });
    }
    return epidis::ExitStatus::done;
  });
}
