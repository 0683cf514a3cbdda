#include "engine/job/check_fields.h"

#include "engine/job/job_error.h"
#include "engine/job/schema.h"
#include "engine/job/text.h"

namespace epidis {
namespace {

void check_text(const std::string& text) {
  check_text_length(text);
  if (text.find("\bar{") != std::string::npos) {
    throw InputError(R"(in double quotes, the \b of \bar is a backspace)", "Put the text in single quotes");
  }
  if (!is_plain_text(text)) {
    throw InputError("the text holds a control character or is not UTF-8", "Use one line of plain text");
  }
}

void check_enumerator(const Field& field, int number) {
  if (field.enum_type()->FindValueByNumber(number) != nullptr) return;
  throw InputError("this version does not support choice " + std::to_string(number), "Leave it out for the default");
}

class Checker {
 public:
  void check_message(const Message& message, const std::string& key) {
    if (!message.GetReflection()->GetUnknownFields(message).empty()) {
      add({key, "the job has a field that this version does not know", "Use a client and server of one version"});
    }
    const auto& type = *message.GetDescriptor();
    for (int i = 0; i < type.field_count(); ++i) {
      const std::string field_key = child_key(key, key_of(*type.field(i)));
      try {
        check_field(message, *type.field(i), field_key);
      } catch (const InputError& error) {
        add({field_key, error.what(), error.suggestion()});
      }
    }
  }

  [[nodiscard]] const std::vector<Violation>& violations() const { return violations_; }

 private:
  void add(Violation violation) {
    if (violations_.size() < max_violations) violations_.push_back(std::move(violation));
  }

  void check_field(const Message& message, const Field& field, const std::string& key) {
    const auto& reflection = *message.GetReflection();
    const bool present =
        field.is_repeated() ? reflection.FieldSize(message, &field) > 0 : reflection.HasField(message, &field);
    if (!present) {
      if (rule_of(field).required()) throw InputError("it is missing", example_of(field));
    } else if (field.is_repeated()) {
      check_list(message, field, key);
    } else {
      check_value(message, field, key);
    }
  }

  void check_list(const Message& message, const Field& field, const std::string& key) {
    const auto& reflection = *message.GetReflection();
    const int size = reflection.FieldSize(message, &field);
    check_count(field, size);
    if (field.is_map()) {
      for (const auto& [name, entry] : entries_of(message, field)) {
        check_text(name);
        check_message(*entry, child_key(key, name));
      }
      return;
    }
    for (int i = 0; i < size && violations_.size() < max_violations; ++i) {
      if (field.cpp_type() == Field::CPPTYPE_MESSAGE) {
        const Message& entry = reflection.GetRepeatedMessage(message, &field, i);
        rule_of(field).keyed() ? check_keyed_entry(entry, key) : check_message(entry, item_key(key, i));
      } else if (field.cpp_type() == Field::CPPTYPE_STRING) {
        check_text(reflection.GetRepeatedString(message, &field, i));
      } else {
        check_range(field, reflection.GetRepeatedDouble(message, &field, i));
      }
    }
  }

  void check_keyed_entry(const Message& entry, const std::string& key) {
    const auto& type = *entry.GetDescriptor();
    check_field(entry, *type.field(0), key);
    const std::string entry_key = child_key(key, entry.GetReflection()->GetString(entry, type.field(0)));
    try {
      check_field(entry, *type.field(1), entry_key);
    } catch (const InputError& error) {
      add({entry_key, error.what(), error.suggestion()});
    }
  }

  void check_value(const Message& message, const Field& field, const std::string& key) {
    const auto& reflection = *message.GetReflection();
    switch (field.cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return check_message(reflection.GetMessage(message, &field), key);
      case Field::CPPTYPE_DOUBLE:
        return check_range(field, reflection.GetDouble(message, &field));
      case Field::CPPTYPE_INT32:
        return check_range(field, reflection.GetInt32(message, &field));
      case Field::CPPTYPE_INT64:
        return check_range(field, static_cast<double>(reflection.GetInt64(message, &field)));
      case Field::CPPTYPE_STRING:
        return check_text(reflection.GetString(message, &field));
      case Field::CPPTYPE_ENUM:
        return check_enumerator(field, reflection.GetEnumValue(message, &field));
      case Field::CPPTYPE_BOOL:
        return;
      default:
        throw std::logic_error("no check for the type of " + field.full_name());
    }
  }

  std::vector<Violation> violations_;
};

}  // namespace

void check_fields(const v1::JobSpec& spec) {
  Checker checker;
  checker.check_message(spec, "");
  if (!checker.violations().empty()) throw JobError(checker.violations());
}

}  // namespace epidis
