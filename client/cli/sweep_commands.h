#pragma once

/// The commands for sweeps. They throw as those of "client/cli/commands.h" do.

#include "client/cli/commands.h"

namespace epidis {

struct NewSweepSettings {
  JobSource source;
  GridSettings grid;
  JobSettings options;
  std::string request_id;
};

struct SweepOutput {
  std::filesystem::path folder;
  std::vector<std::string> quantities;  ///< None means all.
  bool with_files = false;              ///< Also fetches the result files of each job.
};

/// `workers` is for a private service.
void sweep_command(const NewSweepSettings& settings, const SweepOutput& output, int workers, Format format);
void submit_sweep_command(const NewSweepSettings& settings, Format format);
void list_sweeps_command(const ListSettings& settings, Format format);
void table_command(const std::string& id, const std::vector<std::string>& quantities, bool as_csv, Format format);

// What the commands for a job do with `--sweep`.
void watch_sweep_command(const std::string& id, Format format);
void sweep_status_command(const std::string& id, Format format);
void get_sweep_command(const std::string& id, const std::filesystem::path& out, Format format);
void update_sweep_command(const std::string& id, const JobSettings& settings, Format format);
void cancel_sweep_command(const std::string& id, Format format);
void delete_sweep_command(const std::string& id, Format format);

}  // namespace epidis
