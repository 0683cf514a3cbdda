#pragma once

#include <string_view>
#include <vector>

namespace epidis {

struct DataFile {
  std::string_view name;  ///< The path under data/, without ".toml".
  std::string_view text;
};

/// The files in data/. The build generates the definition from data_files.cpp.in.
[[nodiscard]] std::vector<DataFile> material_data_files();

}  // namespace epidis
