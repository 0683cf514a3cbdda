#include <fmt/core.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "epidis/v1/sweep_service.grpc.pb.h"
#include "server/api/access.h"
#include "server/api/requests.h"
#include "server/api/services.h"
#include "server/api/submission.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/sweeps/grid.h"
#include "server/sweeps/table.h"

namespace epidis {
namespace {

using grpc::ServerContext;
using grpc::Status;

/// Of what decides the results. The entries of maps otherwise come in any order.
std::string hash_of(v1::SubmitSweepRequest request) {
  request.clear_options();
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream stream(&sink);
    stream.SetSerializationDeterministic(true);
    request.SerializeToCodedStream(&stream);
  }
  return sha256(bytes);
}

class SweepService final : public v1::SweepService::Service {
 public:
  explicit SweepService(const Backend& backend) : backend_(backend), sweeps_(backend.database) {}

  Status SubmitSweep(ServerContext* context, const v1::SubmitSweepRequest* request, v1::Sweep* sweep) override {
    return answer(backend_, *context, Allowed::users, "SubmitSweep", [&](const Caller& caller) {
      *sweep = readable(caller, std::to_string(submit(*context, caller, *request))).sweep;
    });
  }

  Status GetSweep(ServerContext* context, const v1::GetSweepRequest* request, v1::Sweep* sweep) override {
    return answer(backend_, *context, Allowed::users, "GetSweep",
                  [&](const Caller& caller) { *sweep = readable(caller, request->sweep_id()).sweep; });
  }

  Status ListSweeps(ServerContext* context, const v1::ListSweepsRequest* request,
                    v1::ListSweepsResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ListSweeps", [&](const Caller& caller) {
      const Page page = requested_page(caller, request->page_size(), request->page_token(), request->filter());
      reply->set_next_page_token(fill_page(page, sweeps_.list(page), *reply->mutable_sweeps()));
    });
  }

  Status GetSweepTable(ServerContext* context, const v1::GetSweepTableRequest* request,
                       v1::SweepTable* reply) override {
    return answer(backend_, *context, Allowed::users, "GetSweepTable", [&](const Caller& caller) {
      const Found found = readable(caller, request->sweep_id());
      TableBuilder builder(found.sweep, {request->quantities().begin(), request->quantities().end()});
      sweeps_.for_each_job(found.id, [&](const SweepMember& member) { builder.add(member); });
      if (request->as_csv()) return reply->set_csv(to_csv(builder.table()));
      *reply = builder.table();
    });
  }

  Status UpdateSweep(ServerContext* context, const v1::UpdateSweepRequest* request, v1::Sweep* sweep) override {
    return answer(backend_, *context, Allowed::users, "UpdateSweep", [&](const Caller& caller) {
      const SweepId id = changeable(caller, request->sweep_id());
      check_change(backend_.accounts, caller, request->change());
      sweeps_.update(id, request->change());
      *sweep = readable(caller, request->sweep_id()).sweep;
    });
  }

  Status CancelSweep(ServerContext* context, const v1::CancelSweepRequest* request, v1::Sweep* sweep) override {
    return answer(backend_, *context, Allowed::users, "CancelSweep", [&](const Caller& caller) {
      sweeps_.cancel(changeable(caller, request->sweep_id()));
      *sweep = readable(caller, request->sweep_id()).sweep;
      log_info("sweep cancelled", {{"sweep", sweep->id()}, {"user", caller.user}});
    });
  }

  Status DeleteSweep(ServerContext* context, const v1::DeleteSweepRequest* request,
                     v1::DeleteSweepResponse* /*reply*/) override {
    return answer(backend_, *context, Allowed::users, "DeleteSweep",
                  [&](const Caller& caller) { remove(caller, changeable(caller, request->sweep_id())); });
  }

 private:
  struct Found {
    SweepId id = 0;
    v1::Sweep sweep;
  };

  Found readable(const Caller& caller, const std::string& id) {
    const auto number = parse_integer<SweepId>(id);
    auto sweep = number ? sweeps_.find(*number) : std::nullopt;
    if (!sweep || !may_read(caller, sweep->owner(), sweep->options())) throw not_found("sweep", id);
    return {*number, std::move(*sweep)};
  }

  SweepId changeable(const Caller& caller, const std::string& id) {
    const Found found = readable(caller, id);
    require_owner(caller, found.sweep.owner(), "sweep " + found.sweep.id());
    return found.id;
  }

  SweepId submit(const ServerContext& context, const Caller& caller, const v1::SubmitSweepRequest& request) {
    check_request_id(request.request_id());
    NewSweep sweep{checked_sweep(request, backend_.gate.limits().max_sweep_jobs), request.request_id(),
                   hash_of(request), caller.quota};
    if (const auto id = earlier_sweep(caller, sweep)) return *id;
    sweep.sweep.set_owner(caller.user);
    *sweep.sweep.mutable_options() = accepted_options(backend_.accounts, caller, request.options());
    const SweepJobs jobs = jobs_of(sweep.sweep, request.spec(), [&] { require_open(backend_, context); });
    if (const auto id = sweeps_.submit(sweep, jobs)) {
      log_info("sweep submitted",
               {{"sweep", std::to_string(*id)}, {"jobs", std::ssize(jobs.specs)}, {"user", caller.user}});
      backend_.metrics.jobs_submitted(std::ssize(jobs.specs));
      return *id;
    }
    // A retry may have overtaken this request.
    if (const auto id = earlier_sweep(caller, sweep)) return *id;
    throw over_quota(backend_, caller, std::ssize(jobs.specs));
  }

  std::optional<SweepId> earlier_sweep(const Caller& caller, const NewSweep& sweep) {
    const auto earlier = sweeps_.find_request(caller.user, sweep.request_id);
    if (!earlier) return std::nullopt;
    if (earlier->request_hash == sweep.request_hash) return earlier->id;
    throw Refusal(grpc::ALREADY_EXISTS,
                  fmt::format("sweep {} has the same request id but another job or grid. Use a new id.", earlier->id));
  }

  void remove(const Caller& caller, SweepId id) {
    if (sweeps_.remove(id)) return log_info("sweep deleted", {{"sweep", std::to_string(id)}, {"user", caller.user}});
    throw Refusal(grpc::FAILED_PRECONDITION,
                  has_ended(readable(caller, std::to_string(id)).sweep.state())
                      ? fmt::format("a job of sweep {} is marked to be kept. Clear that mark first.", id)
                      : fmt::format("sweep {} has not ended. Cancel it first.", id));
  }

  const Backend& backend_;
  SweepStore sweeps_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_sweep_service(const Backend& backend) {
  return std::make_unique<SweepService>(backend);
}

}  // namespace epidis
