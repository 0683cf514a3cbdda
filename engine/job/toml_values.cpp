#include "engine/job/toml_values.h"

#include <cmath>

#include "engine/crystal/notation.h"
#include "engine/job/strict_toml.h"
#include "engine/job/text.h"
#include "engine/materials/number.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

double read_number_text(const Field& field, const std::string& text) {
  check_text_length(text);
  const std::string& unit = rule_of(field).unit();
  try {
    const Reading reading = split_number(text);
    if (reading.unit.empty() && !is_quantity(field)) return reading.number;
    if (unit.empty()) throw InputError("\"" + text + "\" is not a number without a unit", "");
    return parse_quantity(text, unit);
  } catch (const InputError& error) {
    throw InputError(error.what(), error.suggestion().empty() ? example_of(field) : error.suggestion());
  }
}

double read_number(const Field& field, const toml::node& node) {
  if (node.is_string()) return read_number_text(field, node.as_string()->get());
  if (!node.is_number()) throw_wrong_type(field, is_quantity(field) ? "a number and its unit, in quotes" : "a number");
  const double value =
      node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  if (std::isnan(value)) throw InputError("the value is not a number", example_of(field));
  if (is_quantity(field)) throw InputError("the number has no unit", example_of(field));
  return value;
}

bool read_switch(const toml::node& node) {
  if (node.is_boolean()) return node.as_boolean()->get();
  const std::string word = lower_case(plain_notation(node.value_or(std::string_view())));
  if (word != "true" && word != "false") throw InputError("the value is not a switch", "Write true or false");
  return word == "true";
}

std::int64_t read_integer(const Field& field, const toml::node& node) {
  const double value = read_number(field, node);
  // Here already, because the field could not hold a value far out of range.
  check_range(field, value);
  if (value != std::round(value)) throw_wrong_type(field, "a whole number");
  return static_cast<std::int64_t>(value);
}

const std::string& read_text(const Field& field, const toml::node& node) {
  if (!node.is_string()) throw_wrong_type(field, "text in quotes");
  return node.as_string()->get();
}

/// The parts of "[AlN, GaN]" or "[900 K, 1 K]", with or without quotes around each. A comma between digits parts none.
toml::array split_texts(std::string_view list) {
  toml::array texts;
  std::string text;
  for (std::size_t i = 1; i < list.size(); ++i) {
    if (i + 1 == list.size() || (list[i] == ',' && !(is_digit(list[i - 1]) && is_digit(list[i + 1])))) {
      if (!trimmed(text).empty()) texts.push_back(std::string(trimmed(text)));
      text.clear();
    } else if (list[i] != '"' && list[i] != '\'') {
      text += list[i];
    }
  }
  return texts;
}

}  // namespace

void throw_wrong_type(const Field& field, const std::string& expected) {
  throw InputError("the value must be " + expected, example_of(field));
}

void read_scalar(Message& message, const Field& field, const toml::node& node) {
  const auto& reflection = *message.GetReflection();
  switch (field.cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return reflection.SetDouble(&message, &field, read_number(field, node));
    case Field::CPPTYPE_INT32:
      return reflection.SetInt32(&message, &field, static_cast<std::int32_t>(read_integer(field, node)));
    case Field::CPPTYPE_INT64:
      return reflection.SetInt64(&message, &field, read_integer(field, node));
    case Field::CPPTYPE_STRING:
      return reflection.SetString(&message, &field, read_text(field, node));
    case Field::CPPTYPE_ENUM:
      return reflection.SetEnumValue(&message, &field, enumerator_named(field, read_text(field, node)));
    case Field::CPPTYPE_BOOL:
      return reflection.SetBool(&message, &field, read_switch(node));
    default:
      throw std::logic_error("no reader for the type of " + field.full_name());
  }
}

void read_values(Message& message, const Field& field, const toml::node& node) {
  const auto add = [&](const toml::node& item) {
    const auto& reflection = *message.GetReflection();
    if (field.cpp_type() == Field::CPPTYPE_STRING)
      return reflection.AddString(&message, &field, read_text(field, item));
    reflection.AddDouble(&message, &field, read_number(field, item));
  };
  const toml::array* items = node.as_array();
  if (items == nullptr && rule_of(field).one_or_more()) return add(node);
  if (items == nullptr || items->empty()) throw_wrong_type(field, "a list of values");
  check_count(field, items->size());
  for (const toml::node& item : *items) add(item);
}

void read_point(Message& point, const toml::node& node) {
  const toml::array* items = node.as_array();
  if (items == nullptr || items->size() != 3) {
    throw InputError(
        "a point must be [x, y, z]",
        "Write a list of points as in [[0, 0, -30.5], [0, 0, 0]]. In a list, a comma cannot mark decimals");
  }
  for (int i = 0; i < 3; ++i) read_scalar(point, *point.GetDescriptor()->field(i), (*items)[i]);
}

void read_keyed_entry(Message& message, const Field& field, const std::string& name, const toml::node& node) {
  const auto& reflection = *message.GetReflection();
  const Field &name_field = *field.message_type()->field(0), &value_field = *field.message_type()->field(1);
  Message* entry = nullptr;
  for (int i = 0; i < reflection.FieldSize(message, &field); ++i) {
    Message* known = reflection.MutableRepeatedMessage(&message, &field, i);
    if (known->GetReflection()->GetString(*known, &name_field) == name) entry = known;
  }
  if (entry == nullptr) entry = reflection.AddMessage(&message, &field);
  entry->GetReflection()->SetString(entry, &name_field, name);
  read_scalar(*entry, value_field, node);
}

toml::table parse_override_value(const Field& field, const std::string& text) {
  const bool of_text = field.cpp_type() == Field::CPPTYPE_STRING;
  const bool is_list = field.is_repeated() && text.starts_with('[') && text.ends_with(']');
  try {
    // Under its own key, since the names in a table of materials keep their case.
    const toml::table parsed = toml::parse(strict_toml(field.name() + " = " + text));
    const toml::node& value = *parsed.get(field.name());
    // As text, a direction such as [110] is not a list, nor a name such as 2026 a number.
    if (parsed.size() == 1 && (!of_text || is_list || (value.is_string() && !is_digit(text.front())))) {
      return toml::table{{"value", value}};
    }
    return toml::table{{"value", text}};
  } catch (const toml::parse_error&) {
    if (is_list && (of_text || is_quantity(field))) return toml::table{{"value", split_texts(plain_notation(text))}};
    return toml::table{{"value", text}};
  }
}

}  // namespace epidis
