#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/api/call.h"

namespace epidis {

/// epidis.v1.JobService. `backend` must outlive it.
[[nodiscard]] std::unique_ptr<grpc::Service> make_job_service(const Backend& backend);

/// epidis.worker.v1.WorkerService. `backend` must outlive it.
[[nodiscard]] std::unique_ptr<grpc::Service> make_worker_service(const Backend& backend);

}  // namespace epidis
