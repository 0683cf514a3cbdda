#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands.h"

namespace epidis {

/// The options of `epidis fit`, as they were typed.
struct FitSettings {
  std::vector<std::string> varied;
  std::vector<std::string> data;
  std::vector<std::string> matches;
  std::vector<std::string> goals;
  std::vector<std::string> columns;
  std::vector<std::string> errors;
  std::string decimal;
  std::string start;
  bool free_offsets = false;
  std::optional<int> seeds;
};

struct BandSettings {
  std::vector<std::string> uncertain;
  int draws = 32;
};

/// `workers` is for a private service.
void fit_command(const JobSource& source, const FitSettings& settings, const std::filesystem::path& out, int workers,
                 Format format);
void bands_command(const JobSource& source, const BandSettings& settings, const std::filesystem::path& out, int workers,
                   Format format);

}  // namespace epidis
