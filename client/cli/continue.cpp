#include <fmt/core.h>

#include "client/cli/checked_job.h"
#include "client/cli/failure.h"
#include "client/cli/setting_messages.h"
#include "client/cli/status.h"
#include "engine/crystal/notation.h"
#include "server/common/text.h"

namespace epidis {
namespace {

JobFile read_steps(const JobSource& source) {
  JobFile file = read_source(source);
  v1::JobSpec others = file.spec;
  others.clear_step();
  others.clear_name();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::JobSpec::GetReflection()->ListFields(others, &fields);
  if (!fields.empty()) {
    throw RefusedJob(LocatedError(file, {{fields.front()->name(), "a job that is continued keeps this as it was",
                                          "Give only the new [[step]] tables, and a name if you like"}}));
  }
  if (file.spec.step().empty())
    throw UsageError("give the new steps as [[step]] tables in a file, or as --set step.1.KEY=VALUE.");
  return file;
}

/// The server counts the new steps after the job's own, and the file counts them from 1.
Violation as_in_file(Violation violation, int earlier_steps) {
  std::string_view rest = violation.key;
  if (!consume(rest, "step.")) return violation;
  const int number = parse_integer<int>(consume_while(rest, is_digit)).value_or(0);
  if (number > earlier_steps) violation.key = fmt::format("step.{}{}", number - earlier_steps, rest);
  return violation;
}

}  // namespace

void continue_command(const std::string& id, const JobSource& steps, const std::string& request_id, Format format,
                      const JobSettings& settings) {
  const JobFile file = read_steps(steps);
  v1::ContinueJobRequest request;
  request.set_job_id(id);
  *request.mutable_steps() = file.spec.step();
  request.set_name(file.spec.name());
  request.set_request_id(request_id);
  *request.mutable_options() = options_of(settings);
  JobClient client(required_endpoint());
  try {
    print_new_job(client.continue_job(request), format);
  } catch (const JobError& error) {
    const int earlier_steps = client.spec(id).step_size();
    std::vector<Violation> violations = error.violations();
    for (Violation& violation : violations) violation = as_in_file(violation, earlier_steps);
    throw RefusedJob(LocatedError(file, violations));
  }
}

}  // namespace epidis
