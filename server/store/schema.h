#pragma once

#include "server/store/database.h"

namespace epidis {

/// Applies the migrations that the database lacks, all or none. Servers that start together take turns.
/// Throws `ServiceError` if a newer release has migrated the database.
void migrate(Database& database);

}  // namespace epidis
