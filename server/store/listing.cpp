#include "server/store/listing.h"

#include <fmt/core.h>

#include <map>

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

/// The planner takes the owners to be spread evenly. Given a plain equality, it may walk through all rows from the
/// newest to find a user who has long been away.
Rows own_rows(Database& database, const ListedTable& table, const Page& page, Conditions conditions) {
  conditions.add("owner = ANY(?::text[])", Texts{{*page.reader}});
  return database.search(fmt::format("SELECT {} FROM {} WHERE {} ORDER BY owner DESC, id DESC LIMIT {}", table.columns,
                                     table.name, conditions.text(), page.size),
                         conditions.parameters());
}

/// One search for the reader's name and one for "everyone", so that each can follow the index.
Rows shared_rows(Database& database, const ListedTable& table, const Page& page, Conditions conditions) {
  conditions.add("owner <> ?", *page.reader);
  const auto ids_for = [&](std::string_view reader) {
    const std::string name = conditions.bind(reader);
    return fmt::format("(SELECT id FROM {} JOIN {} USING (id) WHERE {} AND reader = {} ORDER BY id DESC LIMIT {})",
                       table.readers, table.name, conditions.text(), name, page.size);
  };
  const std::string named = ids_for(*page.reader), common = ids_for(everyone);
  return database.search(
      fmt::format("SELECT {} FROM {} WHERE id = ANY(ARRAY({} UNION ALL {}))", table.columns, table.name, named, common),
      conditions.parameters());
}

Rows readable_rows(Database& database, const ListedTable& table, const Page& page, Conditions conditions) {
  Rows rows = own_rows(database, table, page, conditions);
  if (std::ssize(rows) == page.size) conditions.add("id > ?", rows.back().integer("id"));
  std::map<std::int64_t, Row, std::greater<>> newest_first;
  for (const Row& row : rows) newest_first.emplace(row.integer("id"), row);
  for (const Row& row : shared_rows(database, table, page, conditions)) newest_first.emplace(row.integer("id"), row);
  rows.clear();
  for (const auto& entry : newest_first) {
    if (std::ssize(rows) < page.size) rows.push_back(entry.second);
  }
  return rows;
}

}  // namespace

void Conditions::add(std::string condition, Parameter value) {
  text_ += " AND " + condition.replace(condition.find('?'), 1, bind(std::move(value)));
}

std::string Conditions::bind(Parameter value) {
  parameters_.push_back(std::move(value));
  return "$" + std::to_string(parameters_.size());
}

Rows read_page(Database& database, const ListedTable& table, const Page& page, Conditions conditions) {
  conditions.add("id < ?", page.before);
  add_filter(conditions, page.filter);
  if (page.reader) return readable_rows(database, table, page, std::move(conditions));
  return database.search(fmt::format("SELECT {} FROM {} WHERE {} ORDER BY id DESC LIMIT {}", table.columns, table.name,
                                     conditions.text(), page.size),
                         conditions.parameters());
}

}  // namespace epidis
