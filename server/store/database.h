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

/// Values reach PostgreSQL only as parameters, never inside the text of a statement.
using Parameter = std::variant<std::int64_t, double, std::string_view, Bytes>;

/// One row of a result, by column name.
class Row {
 public:
  Row(std::shared_ptr<const pqxx::result> result, std::size_t index) : result_(std::move(result)), index_(index) {}

  [[nodiscard]] bool has(const char* column) const;
  [[nodiscard]] std::int64_t integer(const char* column) const;
  [[nodiscard]] double real(const char* column) const;
  [[nodiscard]] std::string text(const char* column) const;
  [[nodiscard]] std::string bytes(const char* column) const;

 private:
  std::shared_ptr<const pqxx::result> result_;
  std::size_t index_;
};

using Rows = std::vector<Row>;

class Transaction {
 public:
  explicit Transaction(pqxx::transaction_base& work) : work_(work) {}

  Rows query(const std::string& statement, const std::vector<Parameter>& parameters = {});
  /// Runs several statements that take no parameters.
  void run_script(std::string_view statements);

 private:
  pqxx::transaction_base& work_;
};

/// A pool of connections to PostgreSQL, for any number of threads. Only its source file sees libpqxx.
/// Every member throws `Unavailable` while the database cannot be reached, and works again once it can.
class Database {
 public:
  explicit Database(std::string connection_string);
  ~Database();

  /// Commits what `body` does, unless it throws. Runs it once more if a pooled connection turns out to be dead.
  void transact(const std::function<void(Transaction&)>& body);
  /// One statement in a transaction of its own.
  Rows query(const std::string& statement, const std::vector<Parameter>& parameters = {});
  /// Hands the payload of each notification on `channel` to `receive`, until a stop is requested.
  void listen(const std::string& channel, const std::function<void(const std::string&)>& receive,
              const std::stop_token& stop);

 private:
  class Pool;
  std::unique_ptr<Pool> pool_;
};

}  // namespace epidis
