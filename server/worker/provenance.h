#pragma once

#include <string>
#include <vector>

#include "engine/materials/listed_constant.h"
#include "epidis/worker/v1/worker_service.pb.h"

namespace epidis {

/// Where a result comes from, beyond its job.
struct Provenance {
  std::string continued_job_id;
  std::vector<worker::v1::Runner> runners;  ///< In the order in which they first worked on it.
  bool complete = false;                    ///< Whether the run reached the end of its recipe.

  /// Unless one of the runners is just like it.
  void add_this_worker();
};

[[nodiscard]] std::string provenance_json(const Provenance& provenance, const v1::JobSpec& spec,
                                          const std::vector<ListedConstant>& constants);

}  // namespace epidis
