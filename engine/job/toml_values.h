#pragma once

/// Reads single TOML values into the fields of a job. The functions throw `InputError`.

#include <toml++/toml.h>

#include <string>

#include "engine/job/schema.h"

namespace epidis {

[[noreturn]] void throw_wrong_type(const Field& field, const std::string& expected);

void read_scalar(Message& message, const Field& field, const toml::node& node);
/// Into a list of numbers or texts.
void read_values(Message& message, const Field& field, const toml::node& node);
void read_point(Message& point, const toml::node& node);
/// Sets the entry called `name` in a keyed list, which is added if need be.
void read_keyed_entry(Message& message, const Field& field, const std::string& name, const toml::node& node);

/// The value of an override, under the key "value". Shells strip quotes, so what is not TOML is taken as text.
[[nodiscard]] toml::table parse_override_value(const Field& field, const std::string& text);

}  // namespace epidis
