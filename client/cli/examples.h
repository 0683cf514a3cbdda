#pragma once

#include <string_view>
#include <vector>

namespace epidis {

struct Example {
  std::string_view name;  ///< Of its file, without ".toml".
  std::string_view text;
};

inline constexpr const char* main_example_name = "algan-on-aln";

/// The files in examples/. The build generates the definition from examples.cpp.in.
[[nodiscard]] std::vector<Example> examples();

}  // namespace epidis
