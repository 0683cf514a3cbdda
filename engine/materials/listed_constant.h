#pragma once

#include <string>

namespace epidis {

/// One constant of one crystal, in words.
struct ListedConstant {
  std::string crystal;
  std::string key;
  std::string value;  ///< With its unit.
  std::string status;
  std::string source;
};

}  // namespace epidis
