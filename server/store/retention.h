#pragma once

#include <stop_token>

#include "server/store/database.h"

namespace epidis {

/// Until a stop is requested, deletes the jobs without `keep` that ended more than `retention_seconds` ago.
/// A sweep goes as a whole, once all its jobs may, so that its table never rests on a part of them.
void enforce_retention(Database& database, double retention_seconds, const std::stop_token& stop);

}  // namespace epidis
