#pragma once

/// How the columns of a table work together. The functions throw `InputError`.

#include <optional>
#include <string>
#include <vector>

#include "client/fit/amount.h"
#include "client/fit/table.h"

namespace epidis::fit {

struct Layout {
  struct Measured {
    std::size_t value = 0;
    std::optional<std::size_t> error{};
  };

  std::vector<Column> columns;
  std::vector<Measured> measured;
  std::optional<std::size_t> axis;  ///< The time or thickness of a trace.
  std::vector<std::string> unused;  ///< The headers of the columns that are left out unasked.
  DecimalMark decimal_mark = DecimalMark::unknown;
  /// For each column, whether it has numbers such as "6,7", beside which "7.125" is as likely a slip as thousands.
  std::vector<bool> has_decimal_commas;

  /// With the unit of the column where the cell has none.
  [[nodiscard]] Amount amount_in(std::string_view cell, std::size_t column) const;
};

/// `stated` overrides the decimal mark that the numbers show.
[[nodiscard]] Layout lay_out(const DataTable& table, DecimalMark stated);

/// Whether a row is a comment, a closing line or the header again.
[[nodiscard]] bool is_remark(const Row& row, const Layout& layout);

/// Refuses a row whose cells cannot be matched to the columns.
void check_width(const Row& row, const DataTable& table);

/// Whether a cell holds a number with at most a unit, and not a text such as "1/3[11-20]" or "(0001)".
[[nodiscard]] bool is_plain_number(std::string_view cell);

}  // namespace epidis::fit
