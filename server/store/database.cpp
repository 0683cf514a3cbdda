#include "server/store/database.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <poll.h>

#include <condition_variable>
#include <mutex>
#include <optional>
#include <pqxx/binarystring>
#include <pqxx/connection>
#include <pqxx/nontransaction>
#include <pqxx/notification>
#include <pqxx/result>
#include <pqxx/transaction>
#include <unordered_map>

#include "server/common/errors.h"

namespace epidis {

class DatabaseConnection : public pqxx::connection {
 public:
  explicit DatabaseConnection(const std::string& connection_string) : pqxx::connection(connection_string) {
    // A plan that was made while a table was small must not go on scanning it whole once it has grown.
    // A server that is paused or cut off in the middle of a transaction must not keep its locks.
    pqxx::nontransaction(*this).exec(R"(
      SET enable_seqscan = off; SET random_page_cost = 1.1; SET jit = off;
      SET idle_in_transaction_session_timeout = '5s';
      SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3)");
  }

  const std::string& prepared_name(const std::string& statement) {
    const auto [entry, is_new] = names_.try_emplace(statement, std::to_string(names_.size()));
    if (is_new) prepare(entry->second, statement);
    return entry->second;
  }

  /// PostgreSQL sends an idle connection nothing but its end.
  [[nodiscard]] bool was_closed() const {
    pollfd socket{sock(), POLLIN, 0};
    return poll(&socket, 1, 0) != 0;
  }

 private:
  std::unordered_map<std::string, std::string> names_;
};

namespace {

using Connection = std::unique_ptr<DatabaseConnection>;
using Body = std::function<void(Transaction&)>;

[[noreturn]] void throw_unavailable(const std::exception& error) {
  const std::string_view message = error.what();
  throw Unavailable(fmt::format("no connection to the database: {}", message.substr(0, message.find('\n'))));
}

std::string bytea_literal(std::string_view bytes) {
  return "\\x" + absl::BytesToHexString({bytes.data(), bytes.size()});
}

std::string array_literal(const std::vector<std::string>& items, bool of_bytes) {
  std::string text;
  for (const std::string& item : items) {
    text += text.empty() ? "\"" : ",\"";
    text += of_bytes ? "\\" + bytea_literal(item) : absl::StrReplaceAll(item, {{"\\", "\\\\"}, {"\"", "\\\""}});
    text += '"';
  }
  return "{" + text + "}";
}

/// libpqxx 6 has no list of parameters of mixed types, so each travels as text.
struct ParameterText {
  using Text = std::optional<std::string>;
  Text operator()(std::int64_t value) const { return std::to_string(value); }
  Text operator()(double value) const { return fmt::format("{}", value); }
  Text operator()(bool value) const { return value ? "true" : "false"; }
  Text operator()(std::string_view value) const { return std::string(value); }
  Text operator()(Bytes value) const { return bytea_literal(value.data); }
  Text operator()(const Texts& value) const { return array_literal(value.items, false); }
  Text operator()(const ByteStrings& value) const { return array_literal(value.items, true); }
  Text operator()(Null /*value*/) const { return std::nullopt; }
};

template <typename Execute>
Rows rows_from(const std::vector<Parameter>& parameters, const Execute& execute) {
  std::vector<ParameterText::Text> texts;
  texts.reserve(parameters.size());
  std::vector<const char*> values;
  for (const Parameter& parameter : parameters) {
    const auto& text = texts.emplace_back(std::visit(ParameterText{}, parameter));
    values.push_back(text ? text->c_str() : nullptr);
  }
  const auto result =
      std::make_shared<const pqxx::result>(execute(pqxx::prepare::make_dynamic_params(values.cbegin(), values.cend())));
  Rows rows;
  rows.reserve(result->size());
  for (std::size_t index = 0; index < result->size(); ++index) rows.emplace_back(result, index);
  return rows;
}

/// So that a database that vanishes without a word is missed within half a minute. Of two values, libpq takes the last.
std::string with_timeouts(const std::string& connection_string) {
  const std::string timeouts =
      "connect_timeout=10 keepalives_idle=10 keepalives_interval=5 keepalives_count=3 tcp_user_timeout=25000";
  if (!connection_string.starts_with("postgresql://") && !connection_string.starts_with("postgres://")) {
    return timeouts + " " + connection_string;
  }
  const std::size_t mark = std::min(connection_string.find('?'), connection_string.size());
  const std::string own = mark + 1 < connection_string.size() ? "&" + connection_string.substr(mark + 1) : "";
  return connection_string.substr(0, mark) + "?" + absl::StrReplaceAll(timeouts, {{" ", "&"}}) + own;
}

class Receiver : public pqxx::notification_receiver {
 public:
  Receiver(pqxx::connection& connection, const std::string& channel, std::function<void(const std::string&)> receive)
      : notification_receiver(connection, channel), receive_(std::move(receive)) {}

  void operator()(const std::string& payload, int /*backend*/) override { receive_(payload); }

 private:
  std::function<void(const std::string&)> receive_;
};

}  // namespace

bool Row::has(const char* column) const { return !(*result_)[index_][column].is_null(); }

std::int64_t Row::integer(const char* column) const { return (*result_)[index_][column].as<std::int64_t>(); }

bool Row::flag(const char* column) const { return (*result_)[index_][column].as<bool>(); }

double Row::real(const char* column) const { return (*result_)[index_][column].as<double>(); }

std::string Row::text(const char* column) const { return (*result_)[index_][column].as<std::string>(); }

std::string Row::bytes(const char* column) const { return pqxx::binarystring((*result_)[index_][column]).str(); }

Rows Transaction::query(const std::string& statement, const std::vector<Parameter>& parameters) {
  const std::string& name = connection_.prepared_name(statement);
  return rows_from(parameters, [&](const auto& values) { return work_.exec_prepared(name, values); });
}

Rows Transaction::search(const std::string& statement, const std::vector<Parameter>& parameters) {
  return rows_from(parameters, [&](const auto& values) { return work_.exec_params(statement, values); });
}

void Transaction::run_script(std::string_view statements) { work_.exec(std::string(statements)); }

class Database::Pool {
 public:
  Pool(std::string connection_string, int max_connections)
      : connection_string_(std::move(connection_string)), max_connections_(max_connections) {}

  [[nodiscard]] Connection connect() const {
    try {
      return std::make_unique<DatabaseConnection>(connection_string_);
    } catch (const pqxx::failure& error) {
      throw_unavailable(error);
    }
  }

  /// `Work` is libpqxx's transaction, or its stand-in under which each statement commits by itself.
  template <typename Work>
  void transact(const Body& body) {
    constexpr int max_tries = 3;
    const Place place(*this);
    for (int tries = 1;; ++tries) {
      try {
        return run<Work>(take(), body);
      } catch (const pqxx::broken_connection& error) {
        // Only a transaction that never reached its commit is sure to have changed nothing.
        if (!std::is_same_v<Work, pqxx::work> || tries == max_tries) throw_unavailable(error);
      } catch (const pqxx::sql_error& error) {
        if (error.sqlstate() == idle_timeout_state) throw_unavailable(error);
        if (error.sqlstate() != deadlock_state || tries == max_tries) throw;
      }
    }
  }

 private:
  static constexpr const char* deadlock_state = "40P01";
  static constexpr const char* idle_timeout_state = "25P03";

  /// The right to use one connection.
  class Place {
   public:
    explicit Place(Pool& pool) : pool_(pool) {
      std::unique_lock lock(pool_.mutex_);
      pool_.place_freed_.wait(lock, [this] { return pool_.busy_ < pool_.max_connections_; });
      ++pool_.busy_;
    }
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place() {
      const std::lock_guard lock(pool_.mutex_);
      --pool_.busy_;
      pool_.place_freed_.notify_one();
    }

   private:
    Pool& pool_;
  };

  Connection take() {
    std::unique_lock lock(mutex_);
    while (!idle_.empty()) {
      Connection connection = std::move(idle_.back());
      idle_.pop_back();
      if (!connection->was_closed()) return connection;
    }
    lock.unlock();
    return connect();
  }

  /// Only a connection whose transaction commits goes back to the pool.
  template <typename Work>
  void run(Connection connection, const Body& body) {
    try {
      Work work(*connection);
      Transaction transaction(*connection, work);
      body(transaction);
      work.commit();
    } catch (const pqxx::in_doubt_error& error) {
      throw_unavailable(error);
    } catch (const pqxx::failure& error) {
      // A server that is shutting down reports it as an error of the statement.
      if (!connection->is_open()) throw pqxx::broken_connection(error.what());
      throw;
    }
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(connection));
  }

  std::string connection_string_;
  int max_connections_;
  std::mutex mutex_;
  std::condition_variable place_freed_;
  int busy_ = 0;
  std::vector<Connection> idle_;
};

Database::Database(const std::string& connection_string, int max_connections)
    : pool_(std::make_unique<Pool>(with_timeouts(connection_string), max_connections)) {}

Database::~Database() = default;

void Database::transact(const Body& body) { pool_->transact<pqxx::work>(body); }

Rows Database::query(const std::string& statement, const std::vector<Parameter>& parameters) {
  Rows rows;
  pool_->transact<pqxx::nontransaction>(
      [&](Transaction& transaction) { rows = transaction.query(statement, parameters); });
  return rows;
}

Rows Database::search(const std::string& statement, const std::vector<Parameter>& parameters) {
  Rows rows;
  pool_->transact<pqxx::nontransaction>(
      [&](Transaction& transaction) { rows = transaction.search(statement, parameters); });
  return rows;
}

void Database::listen(const std::string& channel, const std::function<void(const std::string&)>& receive,
                      const std::stop_token& stop) {
  constexpr long stop_check_microseconds = 50'000;
  const Connection connection = pool_->connect();
  try {
    const Receiver receiver(*connection, channel, receive);
    receive("");
    while (!stop.stop_requested()) connection->await_notification(0, stop_check_microseconds);
  } catch (const pqxx::failure& error) {
    throw_unavailable(error);
  }
}

}  // namespace epidis
