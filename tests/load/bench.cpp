#include "tests/load/bench.h"

#include <fmt/core.h>

#include <iostream>
#include <regex>

#include "client/api/account_client.h"
#include "engine/job/job_file.h"
#include "epidis/worker/v1/worker_service.grpc.pb.h"
#include "server/common/channel.h"
#include "server/common/files.h"

namespace epidis::load {
namespace {

namespace fs = std::filesystem;
namespace api = worker::v1;

constexpr std::chrono::seconds patience{60};

LocalServiceOptions options_in(const fs::path& folder) {
  AtomicFile file(folder / "server.toml", Readers::owner);
  file.append("limits.max_calls_per_second = 1000000\nworkers.lease = '10 min'\n");
  file.commit();
  return {LoopbackAddress{}, LoopbackAddress{}, {}, folder / "server.toml"};
}

void on_crash(const std::string& description, int /*streak*/) {
  std::cerr << description << '\n';
  std::_Exit(1);
}

}  // namespace

Bench::Scratch::Scratch() {
  // Not TMPDIR, since the path of the database's socket must be short.
  std::string name = "/tmp/epidis-load-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw_file_error("create", name);
  path = name;
}

Bench::Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

Bench::Bench() : service_(DataFolder::open(folder()), options_in(folder()), on_crash), database_(connection_string()) {}

std::string Bench::connection_string() const {
  return fmt::format("host={} port=5432 user=epidis dbname=postgres", (folder() / "postgres").string());
}

Endpoint Bench::new_user(const std::string& name) const {
  v1::CreateTokenRequest request;
  request.set_role(v1::TOKEN_ROLE_USER);
  request.set_user(name);
  return {service_.client_endpoint().address, AccountClient(service_.client_endpoint()).create_token(request).secret()};
}

double Bench::peak_server_megabytes() const {
  const auto number_in = [](const fs::path& file, const char* pattern) {
    const std::string text = read_file(file);
    std::smatch match;
    if (!std::regex_search(text, match, std::regex(pattern)))
      throw std::runtime_error(file.string() + " lacks " + pattern);
    return match.str(1);
  };
  const std::string process = number_in(folder() / "logs/server.log", R"("pid":(\d+))");
  return std::stod(number_in("/proc/" + process + "/status", R"(VmHWM:\s*(\d+) kB)")) * 1024 / 1e6;
}

v1::JobSpec trivial_job() { return parse_job("cell.size = '100 nm'\nsubstrate.material = 'AlN'", "trivial").spec; }

struct IdleHands::Connection {
  explicit Connection(Endpoint endpoint) : channel(std::move(endpoint)), stub(channel.get()) {}

  void finish(api::FinishAttemptRequest request, const api::Attempt& attempt) {
    *request.mutable_outcome()->mutable_attempt() = attempt;
    api::FinishAttemptResponse response;
    CallContext context = channel.begin_call(patience);
    const auto upload = stub.FinishAttempt(context.get(), &response);
    upload->WriteLast(request, {});
    channel.throw_on_error(upload->Finish());
  }

  Channel channel;
  api::WorkerService::Stub stub;
};

IdleHands::IdleHands(Bench& bench)
    : connection_(std::make_unique<Connection>(Endpoint{bench.service().client_endpoint().address,
                                                        bench.service().worker_variables().at("EPIDIS_TOKEN")})) {}

IdleHands::~IdleHands() = default;

api::Attempt IdleHands::claim() {
  api::ClaimJobRequest request;
  request.set_worker("load");
  api::ClaimJobResponse response;
  CallContext context = connection_->channel.begin_call(patience);
  connection_->channel.throw_on_error(connection_->stub.ClaimJob(context.get(), request, &response));
  if (!response.has_assignment()) throw std::runtime_error("the queue is empty");
  return response.assignment().attempt();
}

void IdleHands::report(const api::Attempt& attempt, double progress) {
  api::ReportProgressRequest request;
  *request.mutable_attempt() = attempt;
  request.set_progress(progress);
  api::ReportProgressResponse response;
  CallContext context = connection_->channel.begin_call(patience);
  connection_->channel.throw_on_error(connection_->stub.ReportProgress(context.get(), request, &response));
}

void IdleHands::succeed(const api::Attempt& attempt) {
  api::FinishAttemptRequest request;
  request.mutable_outcome()->mutable_success();
  connection_->finish(request, attempt);
}

void IdleHands::hand_back(const api::Attempt& attempt) {
  api::FinishAttemptRequest request;
  request.mutable_outcome()->mutable_hand_back();
  connection_->finish(request, attempt);
}

}  // namespace epidis::load
