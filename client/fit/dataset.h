#pragma once

/// Measurements and goals. The functions throw `UsageError`, which names the file and line or the option.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/fit/amount.h"
#include "client/fit/column.h"
#include "client/fit/weights.h"

namespace epidis::fit {

/// One wafer: a job with some keys changed.
struct Wafer {
  std::string label{};
  std::filesystem::path job{};          ///< Empty for the job of the command.
  std::vector<std::string> settings{};  ///< As `--set` takes them.
  std::string place{};                  ///< Where it is first named, for messages.
};

struct Measurement {
  std::size_t wafer = 0;
  Observable observable;
  double value = 0;  ///< In the observable's unit, as is the uncertainty.
  std::optional<double> uncertainty{};
  std::optional<Moment> moment{};  ///< None for the end of the recipe.
  std::string source{};            ///< The file or the option.
  Relation relation = Relation::equal;
};

struct Dataset {
  std::vector<Wafer> wafers;
  std::vector<Measurement> measurements;
  std::vector<std::filesystem::path> files;  ///< All that were read.
  std::vector<std::string> headers;          ///< Of all their columns.
  std::vector<std::string> notes;            ///< On what was left out.

  /// Adds the wafer unless it is there.
  [[nodiscard]] std::size_t number_of(const Wafer& wafer);
};

struct ReadingOptions {
  std::vector<Renaming> renamings{};
  DecimalMark decimal_mark = DecimalMark::unknown;
};

void add_csv(const std::filesystem::path& path, const ReadingOptions& options, Dataset& dataset);

/// Adds "inclination=6.7±1.4deg", "stress=0MPa" or "density<1e9cm^-2" for the job of the command.
void add_statement(const std::string& option, const std::string& text, Dataset& dataset);

/// Gives "curvature=2/km" or "density=20%" to the measurements of that quantity that have no uncertainty.
void set_uncertainty(const std::string& text, Dataset& dataset);

}  // namespace epidis::fit
