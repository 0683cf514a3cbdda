#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace epidis::v1 {
class JobSpec;
}

namespace epidis::fit {

/// The numbers of one finished job. One that has no meaning is NaN.
struct Outputs {
  struct Layer {
    std::string material;
    std::map<std::string, double, std::less<>> numbers;  ///< By their keys in summary.json. An angle is its mean.
  };

  std::vector<Layer> layers;
  std::map<std::string, std::vector<double>, std::less<>> history;  ///< The columns of history.csv.
  std::vector<std::string> warnings;
  std::string failure;  ///< Empty if the job succeeded.
};

/// Runs jobs side by side, and returns their outputs in order.
using RunJobs = std::function<std::vector<Outputs>(const std::vector<v1::JobSpec>&)>;

}  // namespace epidis::fit
