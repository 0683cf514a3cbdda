#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/crystal/notation.h"
#include "engine/job/job_file.h"
#include "engine/job/schema.h"
#include "engine/job/text.h"

namespace epidis {
namespace {

std::string in_quotes(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += is_control(c) ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + "\"";
}

std::string write_key(const std::string& key) {
  const auto is_plain = [](char c) { return is_lower(c) || is_upper(c) || is_digit(c) || c == '_'; };
  return !key.empty() && std::ranges::all_of(key, is_plain) ? key : in_quotes(key);
}

/// With the fewest digits that read back as the same double.
std::string write_number(const Field& field, double value) {
  if (is_quantity(field)) return fmt::format("\"{} {}\"", value, rule_of(field).unit());
  // TOML reads "-0" as an integer, which has no sign.
  return value == 0 && std::signbit(value) ? "-0.0" : fmt::format("{}", value);
}

/// In the order of their numbers.
std::vector<const Field*> present_fields(const Message& message) {
  std::vector<const Field*> fields;
  message.GetReflection()->ListFields(message, &fields);
  return fields;
}

std::string write_assignment(const Message& message, const Field& field);

std::string write_inline(const Message& message, const Field& field) {
  std::vector<std::string> parts;
  if (holds_points(field)) {
    for (int i = 0; i < 3; ++i) {
      const Field& axis = *message.GetDescriptor()->field(i);
      parts.push_back(write_number(axis, message.GetReflection()->GetDouble(message, &axis)));
    }
    return fmt::format("[{}]", fmt::join(parts, ", "));
  }
  for (const Field* part : present_fields(message)) parts.push_back(write_assignment(message, *part));
  return fmt::format("{{ {} }}", fmt::join(parts, ", "));
}

std::string write_list(const Message& message, const Field& field) {
  const auto& reflection = *message.GetReflection();
  const bool of_messages = field.cpp_type() == Field::CPPTYPE_MESSAGE;
  std::vector<std::string> items(reflection.FieldSize(message, &field));
  for (int i = 0; i < std::ssize(items); ++i) {
    if (of_messages) {
      items[i] = write_inline(reflection.GetRepeatedMessage(message, &field, i), field);
    } else if (field.cpp_type() == Field::CPPTYPE_STRING) {
      items[i] = in_quotes(reflection.GetRepeatedString(message, &field, i));
    } else {
      items[i] = write_number(field, reflection.GetRepeatedDouble(message, &field, i));
    }
  }
  if (items.size() == 1 && rule_of(field).one_or_more()) return items.front();
  if (of_messages) return fmt::format("[\n  {},\n]", fmt::join(items, ",\n  "));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

std::string write_value(const Message& message, const Field& field);

std::string write_keyed(const Message& message, const Field& field) {
  const auto& type = *field.message_type();
  std::vector<std::string> entries;
  for (int i = 0; i < message.GetReflection()->FieldSize(message, &field); ++i) {
    const Message& entry = message.GetReflection()->GetRepeatedMessage(message, &field, i);
    entries.push_back(write_value(entry, *type.field(0)) + " = " + write_value(entry, *type.field(1)));
  }
  return fmt::format("{{ {} }}", fmt::join(entries, ", "));
}

std::string write_value(const Message& message, const Field& field) {
  if (rule_of(field).keyed()) return write_keyed(message, field);
  if (field.is_repeated()) return write_list(message, field);
  const auto& reflection = *message.GetReflection();
  switch (field.cpp_type()) {
    case Field::CPPTYPE_MESSAGE:
      return write_inline(reflection.GetMessage(message, &field), field);
    case Field::CPPTYPE_DOUBLE:
      return write_number(field, reflection.GetDouble(message, &field));
    case Field::CPPTYPE_INT32:
      return std::to_string(reflection.GetInt32(message, &field));
    case Field::CPPTYPE_INT64:
      return std::to_string(reflection.GetInt64(message, &field));
    case Field::CPPTYPE_STRING:
      return in_quotes(reflection.GetString(message, &field));
    case Field::CPPTYPE_ENUM:
      return in_quotes(word_of(*reflection.GetEnum(message, &field)));
    case Field::CPPTYPE_BOOL:
      return reflection.GetBool(message, &field) ? "true" : "false";
    default:
      throw std::logic_error("no writer for the type of " + field.full_name());
  }
}

std::string write_assignment(const Message& message, const Field& field) {
  return write_key(key_of(field)) + " = " + write_value(message, field);
}

std::string write_table(const std::string& header, const Message& message) {
  std::string text = "\n" + header + "\n";
  for (const Field* field : present_fields(message)) text += write_assignment(message, *field) + "\n";
  return text;
}

std::string write_tables(const Message& spec, const Field& field) {
  const auto& reflection = *spec.GetReflection();
  if (!field.is_repeated()) return write_table("[" + key_of(field) + "]", reflection.GetMessage(spec, &field));

  std::string text;
  if (field.is_map()) {
    for (const auto& [name, entry] : entries_of(spec, field)) {
      text += write_table(fmt::format("[{}.{}]", key_of(field), write_key(name)), *entry);
    }
    return text;
  }
  for (int i = 0; i < reflection.FieldSize(spec, &field); ++i) {
    text += write_table("[[" + key_of(field) + "]]", reflection.GetRepeatedMessage(spec, &field, i));
  }
  return text;
}

}  // namespace

std::string to_toml(const v1::JobSpec& spec) {
  // TOML wants the top-level values before the first table, whatever their field numbers.
  std::string values;
  std::string tables;
  for (const Field* field : present_fields(spec)) {
    if (field->cpp_type() == Field::CPPTYPE_MESSAGE) {
      tables += write_tables(spec, *field);
    } else {
      values += write_assignment(spec, *field) + "\n";
    }
  }
  return values + tables;
}

}  // namespace epidis
