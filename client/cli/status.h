#pragma once

#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "epidis/v1/job_service.pb.h"

namespace epidis {

/// What every command with `--json` says about a job.
[[nodiscard]] Json job_json(const v1::Job& job);

/// As text, only its id, for a script to keep.
void print_new_job(const v1::Job& job, Format format);

/// A row for each option that is set.
void add_option_rows(Table& rows, const v1::JobOptions& options);

[[nodiscard]] std::string local_time(const google::protobuf::Timestamp& time);
[[nodiscard]] std::string percent_done(double progress);

}  // namespace epidis
