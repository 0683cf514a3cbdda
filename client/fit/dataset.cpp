#include "client/fit/dataset.h"

#include <algorithm>

#include "client/fit/blame.h"
#include "engine/crystal/notation.h"

namespace epidis::fit {
namespace {

struct Statement {
  Observable observable;
  Relation relation = Relation::equal;
  Amount amount;
};

Statement read_statement(const std::string& typed) {
  const std::string text = decode_text(typed);
  const std::size_t sign = text.find_first_of("=<>");
  if (sign == std::string::npos) throw InputError("it gives no value", "Write it as in inclination=6.7+-1.4deg");
  const Relation relation = text[sign] == '=' ? Relation::equal : text[sign] == '<' ? Relation::below : Relation::above;
  std::string_view value = std::string_view(text).substr(sign + 1);
  consume(value, "=");
  // The names of summary.json end in their unit.
  const Column column = column_for(text.substr(0, sign), {});
  Statement statement{column.role == Column::Role::value ? column.observable : observable_named(text.substr(0, sign)),
                      relation, read_amount(value)};
  Amount& amount = statement.amount;
  if (amount.error && amount.error->unit.empty()) amount.error->unit = column.unit;
  if (amount.value.unit.empty())
    amount.value.unit = column.unit.empty() && amount.error ? amount.error->unit : column.unit;
  // Zero is zero in any unit.
  if (amount.value.unit.empty() && amount.value.number == 0) amount.value.unit = statement.observable.unit();
  return statement;
}

}  // namespace

std::size_t Dataset::number_of(const Wafer& wafer) {
  constexpr std::size_t most_wafers = 200;
  const auto found = std::ranges::find_if(wafers, [&](const Wafer& known) {
    return known.label == wafer.label && known.job == wafer.job && known.settings == wafer.settings;
  });
  if (found != wafers.end()) return found - wafers.begin();
  if (wafers.size() == most_wafers) {
    throw InputError("there are more than " + std::to_string(most_wafers) + " samples",
                     "Each name and each set of job keys makes one, so ignore a column that only logs a value");
  }
  wafers.push_back(wafer);
  return wafers.size() - 1;
}

void add_statement(const std::string& option, const std::string& text, Dataset& dataset) {
  at_place(option + " " + text, [&] {
    const auto [observable, relation, amount] = read_statement(text);
    if (relation != Relation::equal && option != "--goal") {
      throw InputError("a measurement is a value, not a limit", "Write it with =, or give it as a --goal");
    }
    const double value = converted(amount.value, observable.unit());
    std::optional<double> uncertainty;
    if (amount.error) uncertainty = converted_error(*amount.error, value, observable.unit());
    dataset.measurements.push_back({dataset.number_of({}), observable, value, uncertainty, {}, option, relation});
  });
}

void set_uncertainty(const std::string& text, Dataset& dataset) {
  at_place("--error " + text, [&] {
    const Statement statement = read_statement(text);
    bool used = false;
    for (Measurement& measurement : dataset.measurements) {
      if (measurement.observable != statement.observable || measurement.uncertainty) continue;
      measurement.uncertainty = converted_error(statement.amount.value, measurement.value, statement.observable.unit());
      used = true;
    }
    if (!used)
      throw InputError("no measurement of " + statement.observable.name() + " lacks an uncertainty", "Remove it");
  });
}

}  // namespace epidis::fit
