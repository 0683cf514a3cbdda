#pragma once

/// What job.proto says about the job file, by reflection.

#include <map>
#include <string>
#include <string_view>

#include "epidis/v1/job.pb.h"

namespace epidis {

using Field = google::protobuf::FieldDescriptor;
using Message = google::protobuf::Message;

[[nodiscard]] const v1::FieldRule& rule_of(const Field& field);

/// The field's name in a job file.
[[nodiscard]] const std::string& key_of(const Field& field);

/// `parent.name`, or `name` alone at the top.
[[nodiscard]] std::string child_key(const std::string& parent, std::string_view name);

/// Whether a job file gives the field as a string with a unit.
[[nodiscard]] bool is_quantity(const Field& field);

/// Whether the field holds points, which a job file writes as [x, y, z] and not as tables.
[[nodiscard]] bool holds_points(const Field& field);

/// "Write it as in: rate = ...", or nothing if the field has no example.
[[nodiscard]] std::string example_of(const Field& field);

/// The field that `key` names. Throws `InputError`, with the nearest key if there is a likely one.
[[nodiscard]] const Field& field_named(const Message& message, std::string_view key);

/// The list that a job file writes as a table under the key of `field`, which may be `field` itself. Null if none is.
[[nodiscard]] const Field* keyed_form_of(const Field& field);

/// An enumerator as a job file writes it: BULK_DIFFUSION_SELF is "self".
[[nodiscard]] std::string word_of(const google::protobuf::EnumValueDescriptor& value);

/// The number of the enumerator that a job file calls `word`. Throws `InputError`.
[[nodiscard]] int enumerator_named(const Field& field, std::string_view word);

/// Throw `InputError` unless the field's rule allows the value, or that many entries.
void check_range(const Field& field, double value);
void check_count(const Field& field, std::size_t count);

/// The entries of a map from names to messages, in order.
[[nodiscard]] std::map<std::string, const Message*> entries_of(const Message& message, const Field& field);

/// The entry called `name` in such a map, which is added if need be.
[[nodiscard]] Message& mutable_entry(Message& message, const Field& field, const std::string& name);

}  // namespace epidis
