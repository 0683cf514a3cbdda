#include "client/api/sweep_client.h"

#include "client/api/connection.h"
#include "epidis/v1/sweep_service.grpc.pb.h"
#include "server/common/errors.h"
#include "server/common/protocol.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using Sweeps = v1::SweepService::Stub;

template <typename Request>
Request about_sweep(const std::string& id) {
  Request request;
  request.set_sweep_id(id);
  return request;
}

}  // namespace

SweepClient::SweepClient(Endpoint endpoint) : connection_(std::make_unique<ApiConnection>(std::move(endpoint))) {}

SweepClient::~SweepClient() = default;

v1::Sweep SweepClient::submit(v1::SubmitSweepRequest request) {
  if (request.request_id().empty()) request.set_request_id(random_token());
  return connection_->call(&Sweeps::SubmitSweep, request, {}, ApiConnection::lengthy);
}

v1::Sweep SweepClient::get(const std::string& id) {
  return connection_->call(&Sweeps::GetSweep, about_sweep<v1::GetSweepRequest>(id));
}

std::vector<v1::Sweep> SweepClient::list(const v1::Filter& filter, std::optional<int> limit) {
  v1::ListSweepsRequest request;
  *request.mutable_filter() = filter;
  return connection_->list<v1::Sweep>(&Sweeps::ListSweeps, request, limit,
                                      [](const auto& page) -> auto& { return page.sweeps(); });
}

std::optional<v1::Sweep> SweepClient::wait(const std::string& id,
                                           const std::function<void(const v1::Sweep&)>& on_progress,
                                           const std::stop_token& stop) {
  using namespace std::chrono_literals;
  // It looks less and less often, so that neither a short sweep nor the server of a long one is kept waiting.
  for (auto pause = 100ms;; pause = std::min(pause + 10ms, 2000ms)) {
    try {
      v1::Sweep sweep =
          connection_->call(&Sweeps::GetSweep, about_sweep<v1::GetSweepRequest>(id), stop, ApiConnection::watching);
      on_progress(sweep);
      if (has_ended(sweep.state())) return sweep;
    } catch (const Unavailable&) {
      if (!stop.stop_requested()) throw;
    }
    if (!sleep_for(pause, stop)) return std::nullopt;
  }
}

v1::SweepTable SweepClient::table(const v1::GetSweepTableRequest& request) {
  return connection_->call(&Sweeps::GetSweepTable, request, {}, ApiConnection::lengthy);
}

v1::Sweep SweepClient::update(const std::string& id, const v1::OptionsChange& change) {
  auto request = about_sweep<v1::UpdateSweepRequest>(id);
  *request.mutable_change() = change;
  return connection_->call(&Sweeps::UpdateSweep, request, {}, ApiConnection::lengthy);
}

v1::Sweep SweepClient::cancel(const std::string& id) {
  return connection_->call(&Sweeps::CancelSweep, about_sweep<v1::CancelSweepRequest>(id), {}, ApiConnection::lengthy);
}

void SweepClient::remove(const std::string& id) {
  connection_->call(&Sweeps::DeleteSweep, about_sweep<v1::DeleteSweepRequest>(id), {}, ApiConnection::lengthy);
}

}  // namespace epidis
