#include "engine/job/schema.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"
#include "engine/job/keys.h"
#include "engine/job/suggestion.h"

namespace epidis {
namespace {

/// The form in which keys and choices are compared.
std::string folded(std::string_view word) { return lower_case(plain_notation(word)); }

/// Where in a job file the key may stand, as in "under [cell]".
std::vector<std::string> tables_with(const std::string& key) {
  const auto& job = *v1::JobSpec::descriptor();
  std::vector<std::string> homes;
  for (int i = 0; i < job.field_count(); ++i) {
    const Field& field = *job.field(i);
    const auto* table = field.message_type();
    if (table == nullptr && field.name() == key) homes.emplace_back("before the first table");
    if (table == nullptr || field.is_map() || table->FindFieldByName(key) == nullptr) continue;
    homes.push_back(field.is_repeated() ? "under [[" + field.name() + "]]" : "under [" + field.name() + "]");
  }
  return homes;
}

std::string with_unit(double value, const v1::FieldRule& rule) {
  return fmt::format("{:g}{}{}", value, rule.unit().empty() ? "" : " ", rule.unit());
}

void add_keys(const google::protobuf::Descriptor& type, const std::string& parent, std::vector<std::string>& keys) {
  for (int i = 0; i < type.field_count(); ++i) {
    const Field& field = *type.field(i);
    const std::string key = child_key(parent, key_of(field));
    if (field.message_type() == nullptr || field.message_type() == &type || holds_points(field) ||
        rule_of(field).keyed()) {
      if (std::ranges::find(keys, key) == keys.end()) keys.push_back(key);
    } else if (!field.is_map()) {
      add_keys(*field.message_type(), field.is_repeated() ? key + ".1" : key, keys);
    }
  }
}

std::vector<std::string> keys_in(const google::protobuf::Descriptor& type) {
  std::vector<std::string> keys;
  add_keys(type, "", keys);
  return keys;
}

}  // namespace

std::vector<std::string> settable_keys() { return keys_in(*v1::JobSpec::descriptor()); }

std::vector<std::string> material_keys() { return keys_in(*v1::MaterialSpec::descriptor()); }

const v1::FieldRule& rule_of(const Field& field) { return field.options().GetExtension(v1::rule); }

const std::string& key_of(const Field& field) {
  return rule_of(field).key().empty() ? field.name() : rule_of(field).key();
}

std::string child_key(const std::string& parent, std::string_view name) {
  return (parent.empty() ? "" : parent + ".") + std::string(name);
}

bool is_quantity(const Field& field) { return !rule_of(field).unit().empty() && !rule_of(field).bare(); }

bool holds_points(const Field& field) { return field.message_type() == v1::Point::descriptor(); }

std::string example_of(const Field& field) {
  const std::string& example = rule_of(field).example();
  return example.empty() ? "" : "Write it as in " + example;
}

const Field& field_named(const Message& message, std::string_view key) {
  const auto& type = *message.GetDescriptor();
  const std::string wanted = folded(key);
  std::vector<std::string> keys;
  for (int i = 0; i < type.field_count(); ++i) {
    if (lower_case(key_of(*type.field(i))) == wanted) return *type.field(i);
    keys.push_back(key_of(*type.field(i)));
  }
  if (wanted == "miscut" && (&type == v1::LayerSpec::descriptor() || &type == v1::StepSpec::descriptor())) {
    throw InputError("a layer takes the miscut of the substrate", "Give it as substrate.miscut");
  }
  // A key at the end of a file falls under the last header, whatever it was meant for.
  if (const std::vector<std::string> homes = tables_with(wanted); !homes.empty()) {
    throw InputError("unknown key in this table", fmt::format("It belongs {}", fmt::join(homes, " or ")));
  }
  throw InputError("unknown key", suggest(key, keys));
}

const Field* keyed_form_of(const Field& field) {
  const auto& type = *field.containing_type();
  for (int i = 0; i < type.field_count(); ++i) {
    if (rule_of(*type.field(i)).keyed() && key_of(*type.field(i)) == key_of(field)) return type.field(i);
  }
  return nullptr;
}

std::string word_of(const google::protobuf::EnumValueDescriptor& value) {
  const std::size_t prefix = value.type()->value(0)->name().rfind("UNSPECIFIED");
  return lower_case(value.name().substr(prefix));
}

int enumerator_named(const Field& field, std::string_view word) {
  const auto& type = *field.enum_type();
  std::string wanted = folded(word);
  std::ranges::replace_if(
      wanted, [](char c) { return c == ' ' || c == '-'; }, '_');
  std::vector<std::string> words;
  for (int i = 1; i < type.value_count(); ++i) {
    if (words.emplace_back(word_of(*type.value(i))) == wanted) return type.value(i)->number();
  }
  throw InputError(fmt::format("\"{}\" is not one of the choices", word),
                   fmt::format("Use \"{}\"", fmt::join(words, "\" or \"")));
}

void check_range(const Field& field, double value) {
  const v1::FieldRule& rule = rule_of(field);
  if (value >= rule.min() && value <= rule.max()) return;
  throw InputError(std::isnan(value) ? "the value is not a number" : with_unit(value, rule) + " is out of range",
                   fmt::format("Give a value from {:g} to {}", rule.min(), with_unit(rule.max(), rule)));
}

void check_count(const Field& field, std::size_t count) {
  const v1::FieldRule& rule = rule_of(field);
  if (rule.items() > 0 && count != static_cast<std::size_t>(rule.items())) {
    throw InputError(fmt::format("it takes {} values, not {}", rule.items(), count),
                     example_of(field) + (rule.bare() ? ". In a list, a comma cannot mark decimals" : ""));
  }
  if (rule.max_items() > 0 && count > static_cast<std::size_t>(rule.max_items())) {
    throw InputError(fmt::format("{} entries are past the limit", count),
                     fmt::format("Give at most {}", rule.max_items()));
  }
}

std::map<std::string, const Message*> entries_of(const Message& message, const Field& field) {
  const auto& type = *field.message_type();
  std::map<std::string, const Message*> entries;
  for (int i = 0; i < message.GetReflection()->FieldSize(message, &field); ++i) {
    const Message& entry = message.GetReflection()->GetRepeatedMessage(message, &field, i);
    const auto& reflection = *entry.GetReflection();
    entries[reflection.GetString(entry, type.map_key())] = &reflection.GetMessage(entry, type.map_value());
  }
  return entries;
}

Message& mutable_entry(Message& message, const Field& field, const std::string& name) {
  const auto& type = *field.message_type();
  const auto& reflection = *message.GetReflection();
  Message* found = nullptr;
  for (int i = 0; i < reflection.FieldSize(message, &field); ++i) {
    Message* entry = reflection.MutableRepeatedMessage(&message, &field, i);
    if (entry->GetReflection()->GetString(*entry, type.map_key()) == name) found = entry;
  }
  if (found == nullptr) {
    found = reflection.AddMessage(&message, &field);
    found->GetReflection()->SetString(found, type.map_key(), name);
  }
  return *found->GetReflection()->MutableMessage(found, type.map_value());
}

}  // namespace epidis
