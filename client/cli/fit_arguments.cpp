#include "client/cli/arguments.h"

#include <memory>

#include "client/fit/commands.h"

namespace epidis {
namespace {

constexpr const char* private_and_resumable =
    "Without EPIDIS_SERVER it starts a private service. After Ctrl-C, the same command goes on where it stopped.";

void add_run_options(CLI::App& command, const std::string& ending, Arguments& arguments) {
  add_out_option(command, "results/NAME" + ending + " for NAME.toml", arguments);
  command.add_option("--workers", arguments.sweep_workers, "Of a private service. Default: one a core")
      ->check(CLI::Range(1, 1024));
}

void add_table_options(CLI::App& command, FitSettings& settings) {
  add_list_option(command, "--column", "HEADER=MEANING", settings.columns,
                  "What a column holds: a quantity, a key of the job, time, error or ignore");
  add_list_option(command, "--error", "QUANTITY=ERROR", settings.errors,
                  "For the measurements that have no uncertainty, as in curvature=2/km or density=20%");
  command.add_option("--decimal", settings.decimal, "What marks decimals, if the numbers leave it open")
      ->check(CLI::IsMember({"point", "comma"}));
  command.add_option("--start", settings.start, "The time in the traces at which the recipe starts. Default: 0 s")
      ->type_name("TIME");
  command.add_flag("--free-offset", settings.free_offsets,
                   "Let each trace be off by a constant, such as the wafer's bow");
}

void add_fit_command(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_file_command(
      app,
      {"fit",
       "Vary values of a job to match measurements, or to meet a goal",
       "Quantities: inclination, projected_inclination, relaxation, stress, surface_stress, stress_thickness,\n"
       "curvature, threading_density and misfit_density. For one layer, write as in layers.2.relaxation.\n" +
           std::string(private_and_resumable),
       {"epidis fit my-job.toml --vary materials.AlN.pipe_activation=3..4eV --data angles.csv",
        "epidis fit my-job.toml --vary step.1.temperature=1300..1450K --match relaxation=6+-1%",
        "epidis fit my-job.toml --vary step.1.grow=Al0.6Ga0.4N..Al0.95Ga0.05N --goal stress=0+-10MPa"}},
      arguments);
  const auto settings = std::make_shared<FitSettings>();
  add_list_option(command, "--vary", "KEY=LOW..HIGH", settings->varied, "A key as for --set, and its bounds")
      ->required();
  command.add_option("--data", settings->data, "A table of measurements, or a trace. May repeat")
      ->type_name("CSV")
      ->allow_extra_args(false);
  add_list_option(command, "--match", "QUANTITY=VALUE+-ERROR", settings->matches, "One measurement");
  add_list_option(command, "--goal", "QUANTITY=VALUE", settings->goals,
                  "What the recipe should give. It takes +-TOLERANCE, or < or > in place of =");
  add_table_options(command, *settings);
  command.add_option("--seeds", settings->seeds, "How many to average over, if the lines are random. Default: 5")
      ->check(CLI::Range(1, 100));
  add_run_options(command, "-fit", arguments);
  command.callback([&arguments, settings] {
    fit_command(arguments.source(), *settings, arguments.out_or(arguments.source().path.stem() += "-fit"),
                arguments.sweep_workers.value_or(usable_cores()), arguments.format);
  });
}

void add_bands_command(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_file_command(
      app,
      {"bands",
       "Run a job with its constants drawn from their uncertainties, for a band on each result",
       "`epidis materials` shows the uncertainties that sources state.\n" + std::string(private_and_resumable),
       {"epidis bands my-job.toml", "epidis bands my-job.toml --uncertain step.1.temperature=1382+-10K --draws 64"}},
      arguments);
  const auto settings = std::make_shared<BandSettings>();
  add_list_option(command, "--uncertain", "KEY=VALUE+-ERROR", settings->uncertain,
                  "A value of your own for any key, with its standard deviation");
  command.add_option("--draws", settings->draws, "How many jobs to run beside the nominal one")
      ->check(CLI::IsMember({8, 16, 32, 64, 128, 256, 512, 1024}))
      ->capture_default_str();
  add_run_options(command, "-bands", arguments);
  command.callback([&arguments, settings] {
    bands_command(arguments.source(), *settings, arguments.out_or(arguments.source().path.stem() += "-bands"),
                  arguments.sweep_workers.value_or(usable_cores()), arguments.format);
  });
}

}  // namespace

void add_fit_commands(CLI::App& app, Arguments& arguments) {
  add_fit_command(app, arguments);
  add_bands_command(app, arguments);
}

}  // namespace epidis
