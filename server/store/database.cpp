#include "server/store/database.h"

#include <fmt/core.h>

#include <condition_variable>
#include <mutex>
#include <pqxx/binarystring>
#include <pqxx/connection>
#include <pqxx/notification>
#include <pqxx/result>
#include <pqxx/transaction>

#include "server/common/errors.h"

namespace epidis {
namespace {

using Connection = std::unique_ptr<pqxx::connection>;

[[noreturn]] void throw_unavailable(const std::exception& error) {
  const std::string_view message = error.what();
  throw Unavailable(fmt::format("no connection to the database: {}", message.substr(0, message.find('\n'))));
}

/// libpqxx 6 has no list of parameters of mixed types, so each travels as text.
struct ParameterText {
  std::string operator()(std::int64_t value) const { return std::to_string(value); }
  std::string operator()(double value) const { return fmt::format("{}", value); }
  std::string operator()(std::string_view value) const { return std::string(value); }
  std::string operator()(Bytes value) const {
    return connection.esc_raw(reinterpret_cast<const unsigned char*>(value.data.data()), value.data.size());
  }

  pqxx::connection_base& connection;
};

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

double Row::real(const char* column) const { return (*result_)[index_][column].as<double>(); }

std::string Row::text(const char* column) const { return (*result_)[index_][column].as<std::string>(); }

std::string Row::bytes(const char* column) const { return pqxx::binarystring((*result_)[index_][column]).str(); }

Rows Transaction::query(const std::string& statement, const std::vector<Parameter>& parameters) {
  std::vector<std::string> texts;
  texts.reserve(parameters.size());
  for (const Parameter& parameter : parameters) texts.push_back(std::visit(ParameterText{work_.conn()}, parameter));
  const auto result = std::make_shared<const pqxx::result>(
      work_.exec_params(statement, pqxx::prepare::make_dynamic_params(texts.cbegin(), texts.cend())));
  Rows rows;
  rows.reserve(result->size());
  for (std::size_t index = 0; index < result->size(); ++index) rows.emplace_back(result, index);
  return rows;
}

void Transaction::run_script(std::string_view statements) { work_.exec(std::string(statements)); }

class Database::Pool {
 public:
  explicit Pool(std::string connection_string) : connection_string_(std::move(connection_string)) {}

  [[nodiscard]] Connection connect() const {
    try {
      return std::make_unique<pqxx::connection>(connection_string_);
    } catch (const pqxx::failure& error) {
      throw_unavailable(error);
    }
  }

  void transact(const std::function<void(Transaction&)>& body) {
    const Place place(*this);
    if (Connection pooled = take_idle()) {
      try {
        return run(std::move(pooled), body);
      } catch (const pqxx::broken_connection&) {
        // Nothing was committed, so a new connection may try again.
      }
    }
    try {
      run(connect(), body);
    } catch (const pqxx::broken_connection& error) {
      throw_unavailable(error);
    }
  }

 private:
  static constexpr int max_connections = 8;

  /// The right to use one connection.
  class Place {
   public:
    explicit Place(Pool& pool) : pool_(pool) {
      std::unique_lock lock(pool_.mutex_);
      pool_.place_freed_.wait(lock, [this] { return pool_.busy_ < max_connections; });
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

  Connection take_idle() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return nullptr;
    Connection connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }

  /// Only a connection whose transaction commits goes back to the pool.
  void run(Connection connection, const std::function<void(Transaction&)>& body) {
    try {
      pqxx::work work(*connection);
      Transaction transaction(work);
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
  std::mutex mutex_;
  std::condition_variable place_freed_;
  int busy_ = 0;
  std::vector<Connection> idle_;
};

Database::Database(std::string connection_string) : pool_(std::make_unique<Pool>(std::move(connection_string))) {}

Database::~Database() = default;

void Database::transact(const std::function<void(Transaction&)>& body) { pool_->transact(body); }

Rows Database::query(const std::string& statement, const std::vector<Parameter>& parameters) {
  Rows rows;
  transact([&](Transaction& transaction) { rows = transaction.query(statement, parameters); });
  return rows;
}

void Database::listen(const std::string& channel, const std::function<void(const std::string&)>& receive,
                      const std::stop_token& stop) {
  constexpr long stop_check_microseconds = 50'000;
  const Connection connection = pool_->connect();
  try {
    const Receiver receiver(*connection, channel, receive);
    while (!stop.stop_requested()) connection->await_notification(0, stop_check_microseconds);
  } catch (const pqxx::failure& error) {
    throw_unavailable(error);
  }
}

}  // namespace epidis
