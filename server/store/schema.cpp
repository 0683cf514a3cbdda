#include "server/store/schema.h"

#include <fmt/core.h>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/store/migrations.h"

namespace epidis {
namespace {

/// "EpiDiS" in ASCII, to differ from any other program's lock.
constexpr std::int64_t migration_lock = 0x457069446953;

std::int64_t locked_version(Transaction& transaction) {
  transaction.query("SELECT pg_advisory_xact_lock($1)", {migration_lock});
  transaction.run_script(R"(
    SET LOCAL client_min_messages = warning;
    CREATE TABLE IF NOT EXISTS schema_migrations (
      version    integer PRIMARY KEY,
      apply_time timestamptz NOT NULL DEFAULT now()
    ))");
  return transaction.query("SELECT coalesce(max(version), 0) AS version FROM schema_migrations")[0].integer("version");
}

}  // namespace

void migrate(Database& database) {
  database.transact([](Transaction& transaction) {
    const std::int64_t version = locked_version(transaction);
    if (const int known = migrations().back().version; version > known) {
      throw ServiceError(fmt::format(
          "the database has schema version {}, but this release knows only {}. Use a newer EpiDiS.", version, known));
    }
    for (const Migration& migration : migrations()) {
      if (migration.version <= version) continue;
      log_info(fmt::format("applying migration {}", migration.version));
      transaction.run_script(migration.sql);
      transaction.query("INSERT INTO schema_migrations (version) VALUES ($1)", {migration.version});
    }
  });
}

}  // namespace epidis
