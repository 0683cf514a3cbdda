#include "client/cli/arguments.h"
#include "client/cli/sweep_commands.h"

namespace epidis {
namespace {

void add_changeable_options(CLI::App& command, JobSettings& settings) {
  add_list_option(command, "--label", "NAME=TEXT", settings.labels, "A label to find it by, as in wafer=A17");
  add_list_option(command, "--share", "USER", settings.readers, "Let this user, or everyone, read it")->delimiter(',');
  command.add_option("--priority", settings.priority, "From -100 to 100. Of your own jobs, the highest starts first");
  command.add_flag_callback(
      "--keep", [&] { settings.keep = true; }, "Protect it from retention and deletion");
}

void add_job_options(CLI::App& command, JobSettings& settings) {
  add_changeable_options(command, settings);
  command.add_option("--time-limit", settings.time_limit, "Fail a job that has run this long, such as 12h")
      ->type_name("TIME");
  command.add_option("--memory-limit", settings.memory_limit, "Fail a job that needs more, such as 16GiB")
      ->type_name("SIZE");
}

void add_submission_options(CLI::App& command, Arguments& arguments) {
  command.add_option("--request-id", arguments.request_id, "Submitting again with the same one queues nothing more")
      ->check(require_ascii);
  add_job_options(command, arguments.options);
}

void add_filter_options(CLI::App& command, ListSettings& settings) {
  add_list_option(command, "--label", "NAME=TEXT", settings.labels, "Only those with this label");
  command.add_option("--owner", settings.owner, "Only this user's")->type_name("USER")->check(require_line);
  command.add_option("--name", settings.name, "Only those with this in their name")->check(require_line);
  command.add_option("--since", settings.since, "Only those submitted after a date, or within a time such as 7d")
      ->type_name("WHEN");
  command.add_option("--before", settings.before, "Only those submitted before")->type_name("WHEN");
  command.add_option("--limit", settings.limit, "At most this many")->check(CLI::Range(1, 1'000'000'000));
}

CLI::App& add_job_or_sweep_command(CLI::App& app, const Help& help, Arguments& arguments) {
  CLI::App& command = add_id_command(app, help, arguments);
  command.add_flag("--sweep", arguments.of_sweep, "The id is a sweep's");
  return command;
}

using IdCommand = void (*)(const std::string& id, Format format);

void add_plain_command(CLI::App& app, const Help& help, Arguments& arguments, IdCommand for_job, IdCommand for_sweep) {
  add_job_or_sweep_command(app, help, arguments).callback([&arguments, for_job, for_sweep] {
    (arguments.of_sweep ? for_sweep : for_job)(arguments.id, arguments.format);
  });
}

void add_run_command(CLI::App& app, Arguments& arguments) {
  CLI::App& run = add_file_command(
      app,
      {"run",
       "Run a job, show its progress and write its results",
       "Without EPIDIS_SERVER it starts a private service, and stops it at the end. Ctrl-C cancels the job.",
       {"epidis run my-job.toml", "epidis run my-job.toml --set step.1.rate=1um/h --out slower"}},
      arguments);
  add_out_option(run, "results/NAME for NAME.toml", arguments);
  add_job_options(run, arguments.options);
  run.callback([&] {
    run_command(arguments.source(), arguments.out_or(arguments.source().path.stem()), arguments.format,
                arguments.options);
  });
}

void add_submit_command(CLI::App& app, Arguments& arguments) {
  CLI::App& submit = add_file_command(app,
                                      {"submit",
                                       "Queue a job and print its id",
                                       needs_server,
                                       {"id=$(epidis submit my-job.toml --set seed=2)",
                                        "epidis submit my-job.toml --label wafer=A17 --share bob --time-limit 12h"}},
                                      arguments);
  add_submission_options(submit, arguments);
  submit.callback(
      [&] { submit_command(arguments.source(), arguments.request_id, arguments.format, arguments.options); });
}

void add_continue_command(CLI::App& app, Arguments& arguments) {
  CLI::App& more =
      add_id_command(app,
                     {"continue",
                      "Queue a job that goes on from the end of another, and print its id",
                      "The new steps count from 1. The first job must have succeeded, and stays as it is.\n" +
                          std::string(needs_server),
                      {"epidis continue 7 cool-down.toml",
                       "epidis continue 7 --set step.1.duration=10min --set step.1.temperature=1500K"}},
                     arguments);
  more.add_option("STEPS", arguments.job, "A file with only [[step]] tables, and a name if you like")
      ->type_name("FILE");
  add_set_option(more, arguments);
  add_submission_options(more, arguments);
  more.callback([&] {
    continue_command(arguments.id, arguments.source(), arguments.request_id, arguments.format, arguments.options);
  });
}

void add_list_command(CLI::App& app, Arguments& arguments) {
  CLI::App& list =
      add_command(app,
                  {"list",
                   "List your jobs and those shared with you, newest first",
                   needs_server,
                   {"epidis list --state queued --state running", "epidis list --label wafer=A17 --since 7d"}},
                  arguments);
  list.add_option("--state", arguments.listing.states,
                  "Only queued, running, succeeded, failed or cancelled jobs. May repeat")
      ->type_name("STATE");
  list.add_option("--sweep", arguments.listing.sweep, "Only the jobs of this sweep")
      ->type_name("ID")
      ->check(require_ascii);
  add_filter_options(list, arguments.listing);
  list.callback([&] { list_command(arguments.listing, arguments.format); });
}

void add_get_command(CLI::App& app, Arguments& arguments) {
  CLI::App& get = add_job_or_sweep_command(app,
                                           {"get",
                                            "Write the results of a finished job",
                                            needs_server,
                                            {"epidis get 7 --out algan", "epidis get --sweep 2"}},
                                           arguments);
  add_out_option(get, "results/ID, or results/sweep-ID", arguments);
  get.callback([&] {
    if (arguments.of_sweep)
      return get_sweep_command(arguments.id, arguments.out_or("sweep-" + arguments.id), arguments.format);
    get_command(arguments.id, arguments.out_or(arguments.id), arguments.format);
  });
}

void add_update_command(CLI::App& app, Arguments& arguments) {
  CLI::App& update =
      add_job_or_sweep_command(app,
                               {"update",
                                "Change a job's labels, sharing, priority or protection",
                                needs_server,
                                {"epidis update 7 --share everyone --keep", "epidis update --sweep 2 --priority -10"}},
                               arguments);
  JobSettings& settings = arguments.options;
  add_changeable_options(update, settings);
  add_list_option(update, "--unlabel", "NAME", settings.removed_labels, "Remove this label");
  add_list_option(update, "--unshare", "USER", settings.removed_readers, "Undo a --share")->delimiter(',');
  update
      .add_flag_callback(
          "--no-keep", [&] { settings.keep = false; }, "Undo --keep")
      ->excludes("--keep");
  update.callback(
      [&] { (arguments.of_sweep ? update_sweep_command : update_command)(arguments.id, settings, arguments.format); });
}

void add_grid_options(CLI::App& command, GridSettings& grid) {
  const auto add_axis = [&](const std::string& name, bool with_previous, const std::string& help) {
    const auto add = [&grid, with_previous](const std::string& text) { grid.axes.push_back({text, with_previous}); };
    // As each is read, since the order between the two options matters.
    command.add_option_function<std::string>(name, add, help)
        ->type_name("KEY=VALUES")
        ->check(require_line)
        ->trigger_on_parse();
  };
  add_axis("--vary", false, "An axis of the grid: KEY=A,B,C or KEY=FROM:TO:COUNT. May repeat");
  add_axis("--with", true, "The same, but it moves in step with the axis before");
  command.add_option("--seeds", grid.seeds, "Run each point with seeds 1 to N, or with a list such as 4,10-12")
      ->type_name("N");
}

CLI::Option* add_quantity_option(CLI::App& command, Arguments& arguments) {
  return add_list_option(command, "--quantity", "NAME", arguments.quantities, "A column, such as top.inclination_deg")
      ->delimiter(',');
}

void run_sweep(const Arguments& arguments) {
  const NewSweepSettings settings{arguments.source(), arguments.grid, arguments.options, arguments.request_id};
  if (arguments.detach) return submit_sweep_command(settings, arguments.format);
  const SweepOutput output{arguments.out_or(arguments.source().path.stem().string() + "-sweep"), arguments.quantities,
                           arguments.with_files};
  sweep_command(settings, output, arguments.sweep_workers.value_or(usable_cores()), arguments.format);
}

void add_sweep_command(CLI::App& app, Arguments& arguments) {
  CLI::App& sweep = add_file_command(
      app,
      {"sweep",
       "Run a job over a grid of values and seeds, and write one table",
       "The table has the mean and the standard error over the seeds for each point.\n"
       "Without EPIDIS_SERVER it starts a private service, and stops it at the end. Ctrl-C cancels the sweep.",
       {"epidis sweep my-job.toml --vary step.1.rate=1um/h,2um/h,4um/h --seeds 5",
        "epidis sweep my-job.toml --vary step.1.temperature=1300K:1400K:5 --detach"}},
      arguments);
  add_grid_options(sweep, arguments.grid);
  add_out_option(sweep, "results/NAME-sweep for NAME.toml", arguments);
  add_quantity_option(sweep, arguments);
  sweep.add_flag("--files", arguments.with_files, "Also write the result files of each job");
  sweep.add_option("--workers", arguments.sweep_workers, "Of a private service. Default: one a core")
      ->check(CLI::Range(1, 1024));
  CLI::Option* detach = sweep.add_flag("--detach", arguments.detach, "Only queue it on the server, and print its id");
  for (const char* name : {"--out", "--quantity", "--files", "--workers"}) detach->excludes(name);
  add_submission_options(sweep, arguments);
  sweep.callback([&] { run_sweep(arguments); });
}

}  // namespace

void add_job_commands(CLI::App& app, Arguments& arguments) {
  add_run_command(app, arguments);
  add_submit_command(app, arguments);
  add_continue_command(app, arguments);
  add_plain_command(app,
                    {"watch",
                     "Show a job's progress until it ends",
                     "Ctrl-C leaves the job running. The exit status is 1 if the job fails or is cancelled.\n" +
                         std::string(needs_server),
                     {"epidis watch 7 && epidis get 7"}},
                    arguments, watch_command, watch_sweep_command);
  add_plain_command(app, {"status", "Print a job's state", needs_server, {"epidis status 7 --json"}}, arguments,
                    status_command, sweep_status_command);
  add_list_command(app, arguments);
  add_plain_command(app, {"cancel", "Cancel a queued or running job", needs_server, {"epidis cancel 7"}}, arguments,
                    cancel_command, cancel_sweep_command);
  add_get_command(app, arguments);
  add_update_command(app, arguments);
  add_plain_command(
      app, {"delete", "Remove a job that has ended, with its results, for good", needs_server, {"epidis delete 7"}},
      arguments, delete_command, delete_sweep_command);
}

void add_sweep_commands(CLI::App& app, Arguments& arguments) {
  add_sweep_command(app, arguments);
  CLI::App& list =
      add_command(app, {"sweeps", "List sweeps, newest first", needs_server, {"epidis sweeps --since 30d"}}, arguments);
  add_filter_options(list, arguments.listing);
  list.callback([&] { list_sweeps_command(arguments.listing, arguments.format); });

  CLI::App& table =
      add_command(app,
                  {"table",
                   "Print a sweep's table, over the jobs that have succeeded so far",
                   needs_server,
                   {"epidis table 2 --quantity film.curvature_per_km", "epidis table 2 --csv > table.csv"}},
                  arguments);
  table.add_option("ID", arguments.id, "Of the sweep")->required()->check(require_ascii);
  add_quantity_option(table, arguments);
  table.add_flag("--csv", arguments.as_csv, "Print it as CSV, by default with every quantity")->excludes("--json");
  table.callback([&] { table_command(arguments.id, arguments.quantities, arguments.as_csv, arguments.format); });
}

}  // namespace epidis
