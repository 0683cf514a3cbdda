// Usage: reference_pages write|check DESCRIPTORS FOLDER
// Writes the reference pages into FOLDER from the comments and rules of the schema, or fails if they are out of date.

#include <fmt/format.h>
#include <google/protobuf/descriptor.pb.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "engine/crystal/notation.h"
#include "engine/job/schema.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;
namespace pb = google::protobuf;

/// From protoc, since the descriptors in a program lack the comments.
void load_descriptors(const fs::path& path, pb::DescriptorPool& pool) {
  std::ifstream stream(path, std::ios::binary);
  pb::FileDescriptorSet files;
  const auto builds = [&](const pb::FileDescriptorProto& file) { return pool.BuildFile(file) != nullptr; };
  if (!stream || !files.ParseFromIstream(&stream) || !std::ranges::all_of(files.file(), builds)) {
    throw std::runtime_error("cannot read the descriptors in " + path.string());
  }
}

const pb::FileDescriptor& file_named(const std::string& name, const pb::DescriptorPool& pool) {
  const pb::FileDescriptor* file = pool.FindFileByName(name);
  if (file == nullptr) throw std::runtime_error("the descriptors lack " + name);
  return *file;
}

template <typename Descriptor>
std::string raw_comment(const Descriptor& descriptor) {
  pb::SourceLocation location;
  return descriptor.GetSourceLocation(&location) ? location.leading_comments : "";
}

/// As one line of Markdown that fits into a table.
template <typename Descriptor>
std::string comment(const Descriptor& descriptor) {
  const std::string raw = raw_comment(descriptor);
  std::string text;
  for (const char c : trimmed(raw)) {
    if (c == '|' || c == '<') text += '\\';
    if (c != '\n') text += c;
  }
  return text;
}

std::string sentences(std::vector<std::string> parts) {
  std::erase(parts, "");
  return fmt::format("{}", fmt::join(parts, " "));
}

std::string section(const std::string& heading, const std::string& text, const std::string& table) {
  return fmt::format("\n{}\n\n{}{}{}", heading, text, text.empty() ? "" : "\n\n", table);
}

std::string preface(const std::string& title, const std::string& file) {
  return fmt::format("# {0}\n\nGenerated from [{1}](../../proto/{1}). Edit that, then run `deploy/build reference`.\n",
                     title, file);
}

std::string values_of(const Field& field) {
  const v1::FieldRule& rule = rule_of(field);
  std::vector<std::string> parts{rule.required() ? "Required." : ""};
  if (field.type() == Field::TYPE_BOOL) parts.emplace_back("`true` or `false`.");
  if (field.cpp_type() == Field::CPPTYPE_INT32 || field.cpp_type() == Field::CPPTYPE_INT64)
    parts.emplace_back("Whole,");
  if (rule.has_min()) {
    parts.push_back(
        fmt::format("{:g} to {:g}{}{}.", rule.min(), rule.max(), rule.unit().empty() ? "" : " ", rule.unit()));
  }
  if (rule.items() > 0) parts.push_back(fmt::format("A list of {}.", rule.items()));
  if (rule.max_items() > 0 && field.is_map()) {
    parts.push_back(fmt::format("Up to {} tables.", rule.max_items()));
  } else if (rule.keyed()) {
    parts.push_back(fmt::format("A table of up to {}.", rule.max_items()));
  } else if (rule.max_items() > 0) {
    parts.push_back(fmt::format("{} of up to {}.", rule.one_or_more() ? "One, or a list" : "A list", rule.max_items()));
  }
  return sentences(parts);
}

std::string meaning_of(const Field& field) {
  std::vector<std::string> parts{comment(field)};
  if (const pb::EnumDescriptor* choices = field.enum_type()) {
    parts.push_back(comment(*choices));
    for (int i = 1; i < choices->value_count(); ++i) {
      const std::string text = comment(*choices->value(i));
      parts.push_back(fmt::format("`\"{}\"`{}", word_of(*choices->value(i)), text.empty() ? "." : ": " + text));
    }
  } else if (field.message_type() != nullptr && field.message_type() != field.containing_type() &&
             !rule_of(field).keyed()) {
    parts.push_back(comment(*field.message_type()));
  }
  return sentences(parts);
}

/// With those of its parts if it is a table.
std::string key_rows(const Field& field, const std::string& parent) {
  const std::string key = child_key(parent, key_of(field));
  const std::string& example = rule_of(field).example();
  std::string rows = fmt::format("| `{}` | {} | {} | {} |\n", key, meaning_of(field), values_of(field),
                                 example.empty() ? "" : "`" + example + "`");
  if (field.message_type() == nullptr || field.is_repeated()) return rows;
  for (int i = 0; i < field.message_type()->field_count(); ++i) rows += key_rows(*field.message_type()->field(i), key);
  return rows;
}

constexpr const char* key_header = "| Key | Meaning | Values | Example |\n|---|---|---|---|\n";

std::string table_section(const Field& field) {
  const pb::Descriptor& type = *(field.is_map() ? field.message_type()->map_value() : &field)->message_type();
  std::string rows = key_header;
  for (int i = 0; i < type.field_count(); ++i) rows += key_rows(*type.field(i), "");
  const std::string header = field.is_map()        ? "[" + field.name() + ".NAME]"
                             : field.is_repeated() ? "[[" + field.name() + "]]"
                                                   : "[" + field.name() + "]";
  return section("## `" + header + "`", sentences({comment(field), comment(type), values_of(field)}), rows);
}

std::string job_page(const pb::DescriptorPool& pool) {
  const std::string file = "epidis/v1/job.proto";
  const pb::Descriptor& job = *file_named(file, pool).FindMessageTypeByName("JobSpec");
  std::string rows = key_header, tables;
  for (int i = 0; i < job.field_count(); ++i) {
    const Field& field = *job.field(i);
    if (field.message_type() == nullptr) {
      rows += key_rows(field, "");
    } else {
      tables += table_section(field);
    }
  }
  return preface("Keys of the job file", file) +
         "[The job file](../job-file.md) says how values are written. Any unit of the right dimension will do.\n"
         "A key without a text shares that of a row above, or means what its name says.\n" +
         section("## Before the first table", "", rows) + tables;
}

std::string link_to(const std::string& full_name) {
  std::string_view name = full_name;
  if (!consume(name, "epidis.v1.")) return "`" + full_name + "`";
  return fmt::format("[{}]({})", name, name.ends_with("Spec") ? "job-keys.md" : "#" + lower_case(name));
}

std::string service_section(const pb::ServiceDescriptor& service) {
  std::string rows = "| Call | Request | Response | Meaning |\n|---|---|---|---|\n";
  for (int i = 0; i < service.method_count(); ++i) {
    const pb::MethodDescriptor& call = *service.method(i);
    rows += fmt::format("| `{}` | {} | {}{} | {} |\n", call.name(), link_to(call.input_type()->full_name()),
                        call.server_streaming() ? "A stream of " : "", link_to(call.output_type()->full_name()),
                        comment(call));
  }
  // Its comment is laid out in columns.
  return section("## " + service.full_name(), "```text\n" + raw_comment(service) + "```", rows);
}

std::string enum_section(const pb::EnumDescriptor& type) {
  std::string rows = "| Value | Number | Meaning |\n|---|---|---|\n";
  for (int i = 0; i < type.value_count(); ++i) {
    rows +=
        fmt::format("| `{}` | {} | {} |\n", type.value(i)->name(), type.value(i)->number(), comment(*type.value(i)));
  }
  return section("### " + type.name(), comment(type), rows);
}

std::string type_of(const Field& field) {
  if (field.is_map()) {
    return fmt::format("map from {} to {}", field.message_type()->map_key()->type_name(),
                       field.message_type()->map_value()->type_name());
  }
  const std::string label = field.is_repeated() ? "repeated " : field.has_optional_keyword() ? "optional " : "";
  if (field.message_type() != nullptr) return label + link_to(field.message_type()->full_name());
  return label + (field.enum_type() != nullptr ? link_to(field.enum_type()->full_name()) : field.type_name());
}

std::string message_section(const pb::Descriptor& type) {
  if (type.field_count() == 0) return section("### " + type.name(), comment(type), "No fields.\n");
  std::string rows = "| Field | Number | Type | Meaning |\n|---|---|---|---|\n";
  for (int i = 0; i < type.field_count(); ++i) {
    const Field& field = *type.field(i);
    rows += fmt::format("| `{}` | {} | {} | {} |\n", field.name(), field.number(), type_of(field), comment(field));
  }
  return section("### " + type.name(), comment(type), rows);
}

std::string type_sections(const pb::FileDescriptor& file) {
  std::string text = fmt::format("\n## Types of {}\n", fs::path(file.name()).filename().string());
  for (int i = 0; i < file.enum_type_count(); ++i) text += enum_section(*file.enum_type(i));
  for (int i = 0; i < file.message_type_count(); ++i) text += message_section(*file.message_type(i));
  return text;
}

std::string api_page(const pb::DescriptorPool& pool) {
  std::string services, types;
  for (const std::string name : {"job_service", "sweep_service", "account_service", "workbench_service", "results"}) {
    const pb::FileDescriptor& file = file_named("epidis/v1/" + name + ".proto", pool);
    for (int i = 0; i < file.service_count(); ++i) services += service_section(*file.service(i));
    types += type_sections(file);
  }
  return preface("The gRPC API", "epidis/v1/") + services + types;
}

void settle(const fs::path& path, const std::string& page, bool write) {
  std::ostringstream present;
  present << std::ifstream(path).rdbuf();
  if (present.str() == page) return;
  if (!write) throw std::runtime_error(path.string() + " is out of date. Run `deploy/build reference`.");
  if (!(std::ofstream(path) << page << std::flush)) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) try {
  const std::string mode = argc == 4 ? argv[1] : "";
  if (mode != "write" && mode != "check")
    throw std::runtime_error("Usage: reference_pages write|check DESCRIPTORS FOLDER");
  google::protobuf::DescriptorPool pool;
  epidis::load_descriptors(argv[2], pool);
  const std::filesystem::path folder = argv[3];
  epidis::settle(folder / "job-keys.md", epidis::job_page(pool), mode == "write");
  epidis::settle(folder / "api.md", epidis::api_page(pool), mode == "write");
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
