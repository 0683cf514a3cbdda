#include "server/store/stored_options.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>

namespace epidis {
namespace {

constexpr const char* change_statement = R"(
  WITH changed AS (
    UPDATE {}
    SET labels = ARRAY(SELECT label FROM unnest(labels) label WHERE split_part(label, '=', 1) <> ALL($2::text[])) || $3::text[],
        shared_with = ARRAY(SELECT reader FROM unnest(shared_with) reader WHERE reader <> ALL($4::text[])
                            UNION SELECT unnest($5::text[]) ORDER BY 1),
        priority = coalesce($6, priority), keep = coalesce($7, keep)
    WHERE {} = $1 RETURNING greatest(cardinality(labels), cardinality(shared_with)) AS entries)
  SELECT coalesce(max(entries), 0) AS entries FROM changed)";

Texts texts_of(const google::protobuf::RepeatedPtrField<std::string>& items) { return {{items.begin(), items.end()}}; }

/// No label and no name holds a line break.
std::vector<std::string> lines_of(const Row& row, const char* column) {
  return absl::StrSplit(row.text(column), '\n', absl::SkipEmpty());
}

}  // namespace

std::string options_selection() {
  return "array_to_string(labels, E'\\n') AS labels, array_to_string(shared_with, E'\\n') AS shared_with, priority, "
         "time_limit_seconds, memory_limit_bytes, keep";
}

v1::JobOptions stored_options(const Row& row) {
  v1::JobOptions options;
  for (const std::string& label : lines_of(row, "labels")) {
    const std::size_t equals = label.find('=');
    (*options.mutable_labels())[label.substr(0, equals)] = label.substr(equals + 1);
  }
  for (const std::string& reader : lines_of(row, "shared_with")) options.add_shared_with(reader);
  options.set_priority(static_cast<int>(row.integer("priority")));
  options.set_time_limit_s(row.real("time_limit_seconds"));
  options.set_memory_limit_bytes(row.integer("memory_limit_bytes"));
  options.set_keep(row.flag("keep"));
  return options;
}

std::vector<Parameter> after_options(const v1::JobOptions& options, const std::vector<Parameter>& others) {
  std::vector<Parameter> parameters{label_texts(options.labels()), texts_of(options.shared_with()), options.priority(),
                                    options.time_limit_s(),        options.memory_limit_bytes(),    options.keep()};
  parameters.insert(parameters.end(), others.begin(), others.end());
  return parameters;
}

Texts label_texts(const google::protobuf::Map<std::string, std::string>& labels) {
  Texts texts;
  for (const auto& label : labels) texts.items.push_back(label.first + "=" + label.second);
  return texts;
}

void change_options(Transaction& transaction, const std::string& table, const std::string& column, std::int64_t id,
                    const v1::OptionsChange& change) {
  Texts replaced_keys = texts_of(change.remove_labels());
  for (const auto& label : change.set_labels()) replaced_keys.items.push_back(label.first);
  const Rows rows =
      transaction.query(fmt::format(change_statement, table, column),
                        {id, replaced_keys, label_texts(change.set_labels()), texts_of(change.unshare_with()),
                         texts_of(change.share_with()), value_or_null(change.has_priority(), change.priority()),
                         value_or_null(change.has_keep(), change.keep())});
  if (rows.at(0).integer("entries") > max_option_entries) throw TooManyOptions();
}

}  // namespace epidis
