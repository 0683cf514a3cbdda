#pragma once

#include <optional>
#include <string>
#include <vector>

#include "epidis/v1/job_service.pb.h"
#include "server/store/database.h"

namespace epidis {

/// Which jobs or sweeps to list, newest first.
struct Page {
  std::optional<std::string> reader;  ///< Keeps to what this user owns or has been given. None for an admin.
  v1::Filter filter;
  std::int64_t before = 0;  ///< An id.
  int size = 0;
};

/// A WHERE clause that grows, with its parameters.
class Conditions {
 public:
  /// The one "?" in `condition` stands for `value`.
  void add(std::string condition, Parameter value);
  /// Adds a parameter alone, and returns its name.
  [[nodiscard]] std::string bind(Parameter value);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }

 private:
  std::string text_ = "true";
  std::vector<Parameter> parameters_;
};

struct ListedTable {
  std::string name;
  std::string readers;  ///< The table of those that its rows are shared with.
  std::string columns;
};

/// The rows that are on the page and meet the `conditions`.
[[nodiscard]] Rows read_page(Database& database, const ListedTable& table, const Page& page, Conditions conditions);

}  // namespace epidis
