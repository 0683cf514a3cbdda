#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/api/call.h"

namespace epidis {

// Each makes the gRPC service of that name. `backend` must outlive it.
[[nodiscard]] std::unique_ptr<grpc::Service> make_account_service(const Backend& backend);
[[nodiscard]] std::unique_ptr<grpc::Service> make_job_service(const Backend& backend);
[[nodiscard]] std::unique_ptr<grpc::Service> make_sweep_service(const Backend& backend);
[[nodiscard]] std::unique_ptr<grpc::Service> make_workbench_service(const Backend& backend);
[[nodiscard]] std::unique_ptr<grpc::Service> make_worker_service(const Backend& backend);

}  // namespace epidis
