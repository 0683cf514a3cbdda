#include "server/store/listing.h"

#include <fmt/core.h>

#include "server/common/protocol.h"
#include "server/store/stored_options.h"

namespace epidis {
namespace {

double seconds_of(const google::protobuf::Timestamp& time) {
  return static_cast<double>(time.seconds()) + time.nanos() * 1e-9;
}

// A partial index serves only a statement that repeats its condition, as for the labels here.
void add_filter(Conditions& conditions, const v1::Filter& filter) {
  if (!filter.owner().empty()) conditions.add("owner = ?", filter.owner());
  if (!filter.labels().empty()) conditions.add("labels <> '{}' AND labels @> ?", label_texts(filter.labels()));
  if (!filter.name_contains().empty()) {
    conditions.add(R"(strpos(lower(name COLLATE "C"), lower(? COLLATE "C")) > 0)", filter.name_contains());
  }
  if (filter.has_created_after()) conditions.add("create_time > to_timestamp(?)", seconds_of(filter.created_after()));
  if (filter.has_created_before()) conditions.add("create_time < to_timestamp(?)", seconds_of(filter.created_before()));
}

/// One search for the reader's own and one for those of others, since each has its own index.
std::string readable_rows(const std::string& table, const Page& page, Conditions& conditions) {
  const std::string reader = conditions.bind(*page.reader);
  const std::string audience = conditions.bind(Texts{{*page.reader, std::string(everyone)}});
  return fmt::format(R"(
    (SELECT * FROM {0} WHERE {1} AND owner = {2} ORDER BY id DESC LIMIT {4}) UNION ALL
    (SELECT * FROM {0} WHERE {1} AND owner <> {2} AND shared_with <> '{{}}' AND shared_with && {3}
     ORDER BY id DESC LIMIT {4}))",
                     table, conditions.text(), reader, audience, page.size);
}

}  // namespace

void Conditions::add(std::string condition, Parameter value) {
  text_ += " AND " + condition.replace(condition.find('?'), 1, bind(std::move(value)));
}

std::string Conditions::bind(Parameter value) {
  parameters_.push_back(std::move(value));
  return "$" + std::to_string(parameters_.size());
}

Rows read_page(Database& database, const std::string& table, const std::string& columns, const Page& page,
               Conditions conditions) {
  conditions.add("id < ?", page.before);
  add_filter(conditions, page.filter);
  const std::string rows = page.reader ? readable_rows(table, page, conditions)
                                       : fmt::format("SELECT * FROM {} WHERE {}", table, conditions.text());
  return database.search(
      fmt::format("SELECT {} FROM ({}) AS {} ORDER BY id DESC LIMIT {}", columns, rows, table, page.size),
      conditions.parameters());
}

}  // namespace epidis
