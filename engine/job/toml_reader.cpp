#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>

#include "engine/crystal/notation.h"
#include "engine/job/job_file.h"
#include "engine/job/located_error.h"
#include "engine/job/schema.h"
#include "engine/job/strict_toml.h"
#include "engine/job/syntax_error.h"
#include "engine/job/text.h"
#include "engine/job/toml_values.h"
#include "engine/job/with_overrides.h"
#include "engine/materials/formula.h"

namespace epidis {
namespace {

constexpr const char* override_place = "--set";

/// Removes and returns what comes before the first dot of `path`, without quotes.
std::string next_part(std::string_view& path) {
  const std::size_t dot = std::min(path.find('.'), path.size());
  std::string part(path.substr(0, dot));
  path.remove_prefix(std::min(dot + 1, path.size()));
  std::erase(part, '"');
  return part;
}

bool starts_with_digit(std::string_view text) {
  const std::string plain = plain_notation(text.substr(0, text.find('.')));
  return !plain.empty() && is_digit(plain.front());
}

bool name_one_material(const std::string& first, const std::string& second) {
  if (lower_case(plain_notation(first)) == lower_case(plain_notation(second))) return true;
  try {
    return same_composition(parse_formula(first), parse_formula(second));
  } catch (const InputError&) {
    return false;
  }
}

/// The name under which the job already has a table for this material, if it has one.
std::string table_name_for(const std::string& name, const Message& message, const Field& field) {
  const auto entries = entries_of(message, field);
  if (entries.contains(name)) return name;
  const auto found =
      std::ranges::find_if(entries, [&](const auto& entry) { return name_one_material(entry.first, name); });
  return found == entries.end() ? name : found->first;
}

/// Groups of steps may hold groups, so only this bounds the reader's recursion.
void check_nesting(const std::string& key) {
  constexpr int most_parts = 32;
  if (key.starts_with("step.") && std::ranges::count(key, '.') >= most_parts) {
    throw InputError("the groups are nested too deeply", "Write the inner ones out");
  }
}

/// Fills a `JobFile`, and collects what is wrong on the way.
class Reader {
 public:
  explicit Reader(JobFile& file) : file_(file) {}

  void read_document(std::string_view bytes) {
    std::string text;
    try {
      text = strict_toml(decode_text(bytes));
      read_table(file_.spec, toml::parse(text), "");
    } catch (const TextError& error) {
      reject_line(error.line(), {"", error.what(), error.suggestion()});
    } catch (const toml::parse_error& error) {
      const std::size_t line = error.source().begin.line;
      const auto [key, suggestion] = advise_on_syntax(text, line, error.description());
      reject_line(line, {key, "this is not valid TOML (" + std::string(error.description()) + ")", suggestion});
    }
  }

  void apply_override(std::string_view assignment) {
    overriding_ = true;
    const std::size_t equals = std::min(assignment.find('='), assignment.size());
    const std::string path(trimmed(assignment.substr(0, equals)));
    file_.places[path] = override_place;
    guarded(path, [&] {
      const std::string value(trimmed(decode_text(assignment.substr(std::min(equals + 1, assignment.size())))));
      if (value.empty()) throw InputError("no value is given", "Write it as in numerics.refine=2");
      assign(file_.spec, decode_text(path), "", value);
    });
  }

  [[nodiscard]] const std::vector<Violation>& violations() const { return violations_; }

 private:
  void reject_line(std::size_t line, Violation violation) {
    file_.places[""] = file_.name + ":" + std::to_string(line);
    violations_.push_back(std::move(violation));
  }

  template <typename Function>
  void guarded(const std::string& key, const Function& function) {
    if (violations_.size() >= max_violations) return;
    try {
      function();
    } catch (const InputError& error) {
      violations_.push_back({key, error.what(), error.suggestion()});
    }
  }

  void locate(const std::string& key, const toml::node& node) {
    file_.places[key] = overriding_ ? override_place : file_.name + ":" + std::to_string(node.source().begin.line);
  }

  void read_table(Message& message, const toml::table& table, const std::string& key) {
    check_nesting(key);
    // toml++ sorts by key, but errors read best in the order of the file.
    std::vector<std::pair<std::string_view, const toml::node*>> entries;
    for (const auto& [name, node] : table) entries.emplace_back(name.str(), &node);
    std::ranges::stable_sort(entries, {}, [](const auto& entry) { return entry.second->source().begin.line; });

    std::set<const Field*> seen;
    for (const auto& entry : entries) {
      const std::string typed_key = child_key(key, entry.first);
      const Field* field = nullptr;
      locate(typed_key, *entry.second);
      guarded(typed_key, [&] { field = &field_named(message, entry.first); });
      if (field == nullptr) continue;

      const std::string field_key = child_key(key, key_of(*field));
      locate(field_key, *entry.second);
      guarded(field_key, [&] {
        if (!seen.insert(field).second) {
          throw InputError("it is given twice", "Give the key once; its letter case makes no difference");
        }
        read_field(message, *field, *entry.second, field_key);
      });
    }
  }

  void read_field(Message& message, const Field& field, const toml::node& node, const std::string& key) {
    message.GetReflection()->ClearField(&message, &field);
    if (const Field* keyed = keyed_form_of(field)) {
      message.GetReflection()->ClearField(&message, keyed);
      if (keyed == &field || node.is_table()) return read_keyed(message, *keyed, node, key);
    }
    if (field.cpp_type() != Field::CPPTYPE_MESSAGE) {
      return field.is_repeated() ? read_values(message, field, node) : read_scalar(message, field, node);
    }
    if (field.is_map()) return read_map(message, field, node, key);
    if (field.is_repeated()) return read_list(message, field, node, key);
    read_message(*message.GetReflection()->MutableMessage(&message, &field), field, node, key);
  }

  void read_message(Message& message, const Field& field, const toml::node& node, const std::string& key) {
    if (holds_points(field)) return read_point(message, node);
    if (!node.is_table()) {
      const std::string example = example_of(field);
      throw InputError("the value must be a table", example.empty() ? "Put its keys under [" + key + "]" : example);
    }
    read_table(message, *node.as_table(), key);
  }

  void read_list(Message& message, const Field& field, const toml::node& node, const std::string& key) {
    const toml::array* items = node.as_array();
    if (items == nullptr) {
      throw InputError("the value must be a list",
                       holds_points(field) ? example_of(field) : "Start each entry with [[" + key + "]]");
    }
    check_count(field, items->size());
    int index = 0;
    for (const toml::node& item : *items) {
      const std::string entry_key = item_key(key, index++);
      locate(entry_key, item);
      Message& entry = *message.GetReflection()->AddMessage(&message, &field);
      guarded(entry_key, [&] { read_message(entry, field, item, entry_key); });
    }
  }

  void read_keyed(Message& message, const Field& field, const toml::node& node, const std::string& key) {
    if (!node.is_table() || node.as_table()->empty()) throw_wrong_type(field, "a table with an entry for each facet");
    check_count(field, node.as_table()->size());
    for (const auto& entry : *node.as_table()) {
      const std::string name(entry.first.str());
      locate(child_key(key, name), entry.second);
      guarded(child_key(key, name), [&] { read_keyed_entry(message, field, name, entry.second); });
    }
  }

  void read_map(Message& message, const Field& field, const toml::node& node, const std::string& key) {
    if (!node.is_table()) throw InputError("the value must be a table", "Start each entry with [" + key + ".NAME]");
    check_count(field, node.as_table()->size());
    for (const auto& [name, item] : *node.as_table()) {
      const std::string entry_name(name.str());
      const std::string entry_key = child_key(key, entry_name);
      const toml::node& entry = item;
      locate(entry_key, entry);
      guarded(entry_key, [&] {
        check_name_is_whole(entry);
        read_message(mutable_entry(message, field, entry_name), field, entry, entry_key);
      });
    }
  }

  /// TOML splits an unquoted Al0.5Ga0.5N at its points.
  static void check_name_is_whole(const toml::node& entry) {
    const toml::table* table = entry.as_table();
    if (table == nullptr || table->empty() || !table->cbegin()->second.is_table()) return;
    throw InputError("a name with a point in it needs quotes", "Write it as in [materials.\"Al0.87Ga0.13N\"]");
  }

  /// Follows `path` down from `message`, whose own key is `parent`, and replaces the value at its end.
  void assign(Message& message, std::string_view path, const std::string& parent, const std::string& value) {
    check_nesting(parent);
    const Field& field = field_named(message, next_part(path));
    std::string key = child_key(parent, key_of(field));
    if (path.empty()) {
      file_.places[key] = override_place;
      return read_field(message, field, *parse_override_value(field, value).get("value"), key);
    }
    if (const Field* keyed = keyed_form_of(field)) {
      const std::string name = next_part(path);
      file_.places[child_key(key, name)] = override_place;
      if (keyed != &field) message.GetReflection()->ClearField(&message, &field);
      return read_keyed_entry(message, *keyed, name, toml::value(value));
    }
    if (field.cpp_type() != Field::CPPTYPE_MESSAGE) throw InputError(key + " has no parts", "Set it as a whole");

    Message& child = descend(message, field, path, key);
    file_.places.try_emplace(key, override_place);
    if (!path.empty()) return assign(child, path, key, value);
    child.Clear();
    read_message(child, field, *parse_override_value(field, value).get("value"), key);
  }

  /// The message in `field`. For a list or a map, the entry's number or name moves from `path` to `key`.
  static Message& descend(Message& message, const Field& field, std::string_view& path, std::string& key) {
    const auto& reflection = *message.GetReflection();
    if (!field.is_repeated()) return *reflection.MutableMessage(&message, &field);

    std::string entry = next_part(path);
    if (field.is_map()) {
      // No key starts with a digit, so such a part is the rest of a fraction in a formula.
      while (starts_with_digit(path)) entry += "." + next_part(path);
      entry = table_name_for(entry, message, field);
      key = child_key(key, entry);
      return mutable_entry(message, field, entry);
    }
    const int size = reflection.FieldSize(message, &field);
    int number = 0;
    const char* const end = entry.data() + entry.size();
    if (std::from_chars(entry.data(), end, number).ptr != end || number < 1 || number > size + 1) {
      throw InputError("there is no entry \"" + entry + "\" in " + key + ", which has " + std::to_string(size),
                       "Count from 1, as in " + item_key(key, 0));
    }
    key = item_key(key, number - 1);
    return *(number > size ? reflection.AddMessage(&message, &field)
                           : reflection.MutableRepeatedMessage(&message, &field, number - 1));
  }

  JobFile& file_;
  std::vector<Violation> violations_;
  bool overriding_ = false;
};

}  // namespace

JobFile parse_job(std::string_view bytes, const std::string& name, const std::vector<std::string>& overrides) {
  JobFile file;
  file.name = name;
  Reader reader(file);
  const auto stop_on_violations = [&] {
    if (!reader.violations().empty()) throw LocatedError(file, reader.violations());
  };
  reader.read_document(bytes);
  stop_on_violations();
  for (const std::string& assignment : overrides) reader.apply_override(assignment);
  stop_on_violations();
  return file;
}

v1::JobSpec with_overrides(v1::JobSpec spec, const std::vector<std::string>& overrides) {
  JobFile file{std::move(spec), "", {}};
  Reader reader(file);
  for (const std::string& assignment : overrides) reader.apply_override(assignment);
  if (!reader.violations().empty()) throw JobError(reader.violations());
  return std::move(file.spec);
}

}  // namespace epidis
