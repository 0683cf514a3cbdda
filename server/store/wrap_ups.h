#pragma once

#include <optional>

#include "server/store/queue.h"

namespace epidis {

enum class WrapUpState { none, waiting, held };

/// The jobs that have ended early, and whose frames so far a worker has still to write. A trigger adds them.
/// A member that takes an attempt returns false, and changes nothing, unless that attempt still holds the wrap-up.
class WrapUps {
 public:
  WrapUps(Database& database, const LeasePolicy& policy) : database_(database), policy_(policy) {}

  [[nodiscard]] std::optional<Claim> claim();
  [[nodiscard]] bool renew(const Attempt& attempt);
  [[nodiscard]] bool finish(const Attempt& attempt, const std::optional<UploadedResults>& results);
  /// Offers again each whose lease has run out, or drops it if it has no checkpoint or has lost too many workers.
  void expire_leases();

  [[nodiscard]] WrapUpState state_of(JobId job);

 private:
  Database& database_;
  LeasePolicy policy_;
};

}  // namespace epidis
