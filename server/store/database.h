#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace pqxx {
class result;
class transaction_base;
}  // namespace pqxx

namespace epidis {

/// A parameter for a bytea column.
struct Bytes {
  std::string_view data;
};

/// A parameter for a text[], or for an array of any type that reads these texts.
struct Texts {
  std::vector<std::string> items;
};

/// A parameter for a bytea[].
struct ByteStrings {
  std::vector<std::string> items;
};

struct Null {};

/// Values reach PostgreSQL only as parameters, never inside the text of a statement.
using Parameter = std::variant<std::int64_t, double, bool, std::string_view, Bytes, Texts, ByteStrings, Null>;

template <typename Value>
[[nodiscard]] Parameter value_or_null(bool present, Value value) {
  return present ? Parameter(value) : Parameter(Null{});
}

/// One row of a result, by column name.
class Row {
 public:
  Row(std::shared_ptr<const pqxx::result> result, std::size_t index) : result_(std::move(result)), index_(index) {}

  [[nodiscard]] bool has(const char* column) const;
  [[nodiscard]] std::int64_t integer(const char* column) const;
  [[nodiscard]] bool flag(const char* column) const;
  [[nodiscard]] double real(const char* column) const;
  [[nodiscard]] std::string text(const char* column) const;
  [[nodiscard]] std::string bytes(const char* column) const;

 private:
  std::shared_ptr<const pqxx::result> result_;
  std::size_t index_;
};

using Rows = std::vector<Row>;

class DatabaseConnection;

class Transaction {
 public:
  Transaction(DatabaseConnection& connection, pqxx::transaction_base& work) : connection_(connection), work_(work) {}

  /// Each connection plans a statement once, and keeps the plan.
  Rows query(const std::string& statement, const std::vector<Parameter>& parameters = {});
  /// Plans it for these very values, for a statement whose best index depends on them.
  Rows search(const std::string& statement, const std::vector<Parameter>& parameters);
  /// Runs several statements that take no parameters.
  void run_script(std::string_view statements);

 private:
  DatabaseConnection& connection_;
  pqxx::transaction_base& work_;
};

/// A pool of connections to PostgreSQL, for any number of threads. Only its source file sees libpqxx.
/// Every member throws `Unavailable` while the database cannot be reached, and works again once it can.
class Database {
 public:
  /// It opens connections as they are needed.
  explicit Database(const std::string& connection_string, int max_connections = 8);
  ~Database();

  /// Commits what `body` does, unless it throws. Runs it again if the connection drops first, or after a deadlock.
  void transact(const std::function<void(Transaction&)>& body);
  /// One statement in a transaction of its own, in one exchange. After `Unavailable` it may have been committed.
  Rows query(const std::string& statement, const std::vector<Parameter>& parameters = {});
  Rows search(const std::string& statement, const std::vector<Parameter>& parameters);
  /// Hands the payload of each notification on `channel` to `receive`, until a stop is requested. An empty one comes
  /// first, once nothing more can be missed.
  void listen(const std::string& channel, const std::function<void(const std::string&)>& receive,
              const std::stop_token& stop);

 private:
  class Pool;
  std::unique_ptr<Pool> pool_;
};

}  // namespace epidis
