#include "client/cli/message_json.h"

#include <google/protobuf/util/time_util.h>

#include "engine/crystal/notation.h"
#include "engine/job/schema.h"

namespace epidis {
namespace {

Json single_json(const Message& message, const Field& field) {
  const auto& reflection = *message.GetReflection();
  if (field.has_presence() && !reflection.HasField(message, &field)) return nullptr;
  switch (field.cpp_type()) {
    case Field::CPPTYPE_INT32:
      return reflection.GetInt32(message, &field);
    case Field::CPPTYPE_INT64:
      return reflection.GetInt64(message, &field);
    case Field::CPPTYPE_DOUBLE:
      return reflection.GetDouble(message, &field);
    case Field::CPPTYPE_BOOL:
      return reflection.GetBool(message, &field);
    case Field::CPPTYPE_STRING:
      return reflection.GetString(message, &field);
    case Field::CPPTYPE_ENUM: {
      const std::string& name = reflection.GetEnum(message, &field)->name();
      return lower_case(name.substr(name.rfind('_') + 1));
    }
    default:
      return message_json(reflection.GetMessage(message, &field));
  }
}

Json item_json(const Message& message, const Field& field, int index) {
  const auto& reflection = *message.GetReflection();
  if (field.cpp_type() == Field::CPPTYPE_INT64) return reflection.GetRepeatedInt64(message, &field, index);
  if (field.cpp_type() == Field::CPPTYPE_STRING) return reflection.GetRepeatedString(message, &field, index);
  return message_json(reflection.GetRepeatedMessage(message, &field, index));
}

Json repeated_json(const Message& message, const Field& field) {
  Json items = Json::array();
  for (int index = 0; index < message.GetReflection()->FieldSize(message, &field); ++index)
    items.push_back(item_json(message, field, index));
  if (!field.is_map()) return items;
  std::map<std::string, Json> sorted;
  for (const Json& entry : items) sorted[entry.at("key")] = entry.at("value");
  return sorted;
}

}  // namespace

Json message_json(const Message& message) {
  if (const auto* time = dynamic_cast<const google::protobuf::Timestamp*>(&message)) {
    return google::protobuf::util::TimeUtil::ToString(*time);
  }
  Json json = Json::object();
  for (int index = 0; index < message.GetDescriptor()->field_count(); ++index) {
    const Field& field = *message.GetDescriptor()->field(index);
    json[field.name()] = field.is_repeated() ? repeated_json(message, field) : single_json(message, field);
  }
  return json;
}

}  // namespace epidis
