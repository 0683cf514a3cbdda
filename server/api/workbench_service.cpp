#include <fmt/core.h>

#include <algorithm>

#include "client/cli/examples.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_bytes.h"
#include "engine/job/job_file.h"
#include "engine/job/located_error.h"
#include "engine/job/text.h"
#include "engine/sample/cost.h"
#include "epidis/v1/workbench_service.grpc.pb.h"
#include "server/api/access.h"
#include "server/api/services.h"
#include "server/common/text.h"
#include "server/store/previews.h"

namespace epidis {
namespace {

void add_mistakes(const LocatedError& error, v1::ReadJobFileResponse& reply) {
  for (const auto& [source, line, violation] : error.located()) {
    v1::Mistake& mistake = *reply.add_mistakes();
    mistake.set_file(escaped(source));
    if (line) mistake.set_line(*line);
    mistake.set_key(escaped(violation.key));
    mistake.set_cause(escaped(violation.cause));
    mistake.set_suggestion(escaped(violation.suggestion));
  }
}

std::optional<std::string> text_of(const std::string& content) {
  try {
    return decode_text(content);
  } catch (const TextError&) {
    // Parsing reports it, with its line.
    return std::nullopt;
  }
}

std::vector<std::string> warnings_of(const JobFile& file) {
  try {
    Problem problem = build_problem(file.spec);
    if (const auto warning = cost_warning(estimate_cost(problem))) problem.warnings.push_back(*warning);
    return std::move(problem.warnings);
  } catch (const JobError& error) {
    throw LocatedError(file, error.violations());
  }
}

/// Throws `LocatedError`.
void read_job(const v1::ReadJobFileRequest& request, v1::ReadJobFileResponse& reply) {
  const std::string name = request.name().empty() ? "job" : printable(request.name());
  const std::string& content = request.content();
  check_job_size(content.size(), name);
  if (auto text = request.include_text() ? text_of(content) : std::nullopt) reply.set_text(std::move(*text));
  if (is_windows_1252(content)) reply.add_warnings(name + " is not in UTF-8, so it is read as Windows-1252.");
  JobFile file = parse_job(content, name, {request.overrides().begin(), request.overrides().end()});
  if (!request.partial()) {
    for (const std::string& warning : warnings_of(file)) reply.add_warnings(escaped(warning));
  }
  *reply.mutable_spec() = std::move(file.spec);
}

class WorkbenchService final : public v1::WorkbenchService::Service {
 public:
  explicit WorkbenchService(const Backend& backend) : backend_(backend) {}

  grpc::Status ReadJobFile(grpc::ServerContext* context, const v1::ReadJobFileRequest* request,
                           v1::ReadJobFileResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ReadJobFile", [&] {
      constexpr int max_overrides = 1000;
      if (request->overrides_size() > max_overrides) {
        throw Refusal(grpc::INVALID_ARGUMENT, fmt::format("a job takes up to {} overrides", max_overrides));
      }
      try {
        read_job(*request, *reply);
      } catch (const LocatedError& error) {
        add_mistakes(error, *reply);
      }
    });
  }

  grpc::Status ListExamples(grpc::ServerContext* context, const v1::ListExamplesRequest* /*request*/,
                            v1::ListExamplesResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ListExamples", [&] {
      std::vector<Example> all = examples();
      std::ranges::stable_partition(all, [](const Example& example) { return example.name == main_example_name; });
      for (const auto& [name, text] : all) {
        v1::ExampleFile& file = *reply->add_examples();
        file.set_name(std::string(name));
        file.set_text(std::string(text));
      }
    });
  }

  grpc::Status GetPreview(grpc::ServerContext* context, const v1::GetPreviewRequest* request,
                          v1::Preview* reply) override {
    return answer(backend_, *context, Allowed::users, "GetPreview", [&](const Caller& caller) {
      const auto [id, job] = readable_job(backend_, caller, request->job_id());
      if (job.state() == v1::JOB_STATE_RUNNING) reply->set_json(read_preview(backend_.database, id).value_or(""));
    });
  }

 private:
  const Backend& backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_workbench_service(const Backend& backend) {
  return std::make_unique<WorkbenchService>(backend);
}

}  // namespace epidis
