#pragma once

namespace epidis {

struct LeasePolicy {
  int seconds = 10;           ///< How long a worker may stay silent and keep its job.
  int max_lost_attempts = 3;  ///< A job fails when it has lost this many.
};

}  // namespace epidis
