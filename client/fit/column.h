#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/fit/observable.h"

namespace epidis::fit {

/// What a column of a table of measurements holds, going by its header.
struct Column {
  enum class Role {
    unknown,
    ignored,
    label,      ///< The name of the sample.
    job,        ///< The sample's own job file.
    file,       ///< Another table, whose rows all belong to the sample.
    setting,    ///< A key of the job.
    recipe,     ///< Some value of the recipe, such as "Temperature", without its key.
    time,       ///< Since the recipe started.
    thickness,  ///< Grown so far.
    value,
    error,  ///< The uncertainty of `observable`, or without one, of the last column of values before it.
    vague,  ///< A measurement whose name fits several quantities.
  };

  Role role = Role::unknown;
  std::string header{};
  std::string name{};  ///< The header without its unit.
  std::string unit{};
  Observable observable{};
  bool renamed = false;

  [[nodiscard]] bool has_measurements() const {
    return role == Role::value || role == Role::file || role == Role::vague;
  }
};

/// The user's word on what a column holds: "Kappa 2=curvature".
struct Renaming {
  std::string header;
  std::string meaning;

  /// The header may be given without its unit.
  [[nodiscard]] bool applies_to(std::string_view text) const;
};

/// Throws `InputError`.
[[nodiscard]] Renaming read_renaming(std::string_view text);

/// Reads "Curvature (1/km)", "curvature [km⁻¹]", "Curvature / km^-1", "curvature in 1/m" or "curvature_per_km".
[[nodiscard]] Column column_for(std::string_view header, const std::vector<Renaming>& renamings);

/// "(deg)" or "[deg]" without its brackets.
[[nodiscard]] std::string unbracketed(std::string_view unit);

}  // namespace epidis::fit
