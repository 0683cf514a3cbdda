#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/fit/column.h"
#include "client/fit/csv.h"

namespace epidis::fit {

/// The part of a file from its header on.
struct DataTable {
  std::size_t header_line = 0;
  std::vector<Column> columns;
  std::vector<Row> rows;
  std::string_view separator;
};

/// Finds the separator, and the header below any title: the first row that names a measurement and has numbers under
/// it. A row of units may come between.
[[nodiscard]] std::optional<DataTable> find_table(std::string_view text, const std::vector<Renaming>& renamings);

/// Whether a cell says that there is no value, as "", "-" and "n/a" do.
[[nodiscard]] bool is_missing(std::string_view cell);

}  // namespace epidis::fit
