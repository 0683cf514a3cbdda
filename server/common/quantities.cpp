#include "server/common/quantities.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>

#include "engine/crystal/notation.h"
#include "engine/job/job_error.h"
#include "engine/job/schema.h"
#include "engine/job/suggestion.h"
#include "engine/job/text.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using google::protobuf::Descriptor;
using Quantities = std::vector<std::pair<std::string, double>>;

std::string spelling_of(const Field& field) {
  return absl::StrReplaceAll(field.name(), {{"_mpa", "_MPa"}, {"_n_m", "_N_m"}});
}

bool is_number(const Field& field) {
  return !field.is_repeated() &&
         (field.type() == Field::TYPE_DOUBLE || field.type() == Field::TYPE_INT32 ||
          field.type() == Field::TYPE_INT64 || field.message_type() == v1::Statistic::descriptor());
}

/// Whether a path may lead through it. What describes the run rather than the film is left out.
bool is_branch(const Field& field) {
  return field.message_type() != nullptr && !is_number(field) && !field.is_map() && field.name() != "stage_times" &&
         field.name() != "provenance";
}

std::optional<double> number_in(const Message& message, const Field& field) {
  const auto& reflection = *message.GetReflection();
  if (field.has_presence() && !reflection.HasField(message, &field)) return std::nullopt;
  if (field.type() == Field::TYPE_DOUBLE) return reflection.GetDouble(message, &field);
  if (field.type() == Field::TYPE_INT32) return reflection.GetInt32(message, &field);
  if (field.type() == Field::TYPE_INT64) return static_cast<double>(reflection.GetInt64(message, &field));
  const auto& statistic = dynamic_cast<const v1::Statistic&>(reflection.GetMessage(message, &field));
  return statistic.has_mean() ? std::optional(statistic.mean()) : std::nullopt;
}

void collect(const Message& message, const std::string& parent, Quantities& quantities) {
  const auto& reflection = *message.GetReflection();
  for (int index = 0; index < message.GetDescriptor()->field_count(); ++index) {
    const Field& field = *message.GetDescriptor()->field(index);
    const std::string name = child_key(parent, spelling_of(field));
    if (const auto number = is_number(field) ? number_in(message, field) : std::nullopt)
      quantities.emplace_back(name, *number);
    if (!is_branch(field)) continue;
    if (field.is_repeated()) {
      for (int item = 0; item < reflection.FieldSize(message, &field); ++item) {
        collect(reflection.GetRepeatedMessage(message, &field, item), item_key(name, item), quantities);
      }
    } else if (reflection.HasField(message, &field)) {
      collect(reflection.GetMessage(message, &field), name, quantities);
    }
  }
}

/// Reads a path from its start to its number.
class Path {
 public:
  /// It also takes the paths of summary.json, which differ in a few places.
  explicit Path(const std::string& typed)
      : typed_(printable(typed)),
        parts_(absl::StrSplit(absl::StrReplaceAll(lower_case(trimmed(typed)),
                                                  {{"by_type.", ""}, {"a+c", "a_plus_c"}, {"_deg.mean", "_deg"}}),
                              '.')) {}

  std::string spelling() {
    const bool in_top_layer = parts_.front() == "top";
    next_ = in_top_layer ? 1 : 0;
    return in_top_layer ? "top." + rest_in(*v1::LayerSummary::descriptor()) : rest_in(*v1::Summary::descriptor());
  }

 private:
  std::string rest_in(const Descriptor& type) {
    const Field& field = take_field(type);
    std::string name = spelling_of(field);
    if (is_number(field) && next_ < parts_.size()) refuse(name + " has no parts");
    if (is_number(field)) return name;
    if (field.is_repeated()) {
      const int number = parse_integer<int>(take()).value_or(0);
      if (number < 1) refuse(fmt::format("Count from 1, as in {}.1", name));
      name = item_key(name, number - 1);
    }
    return name + "." + rest_in(*field.message_type());
  }

  const Field& take_field(const Descriptor& type) {
    const std::string part = take();
    std::vector<std::string> choices;
    if (next_ == 1) choices.emplace_back("top");
    for (int index = 0; index < type.field_count(); ++index) {
      const Field& field = *type.field(index);
      if (!is_number(field) && !is_branch(field)) continue;
      if (field.name() == part) return field;
      choices.push_back(spelling_of(field));
    }
    refuse(suggest(part, choices));
  }

  std::string take() { return next_ < parts_.size() ? parts_[next_++] : ""; }

  [[noreturn]] void refuse(const std::string& advice) const {
    throw UsageError(with_suggestion(fmt::format("\"{}\" is no quantity", typed_), advice));
  }

  std::string typed_;
  std::vector<std::string> parts_;
  std::size_t next_ = 0;
};

}  // namespace

Quantities quantities_of(const v1::Summary& summary) {
  Quantities quantities;
  collect(summary, "", quantities);
  return quantities;
}

std::string quantity_named(const std::string& typed) {
  constexpr std::size_t max_bytes = 200;
  if (typed.size() > max_bytes) throw UsageError("the name of a quantity takes up to 200 bytes");
  return Path(typed).spelling();
}

}  // namespace epidis
