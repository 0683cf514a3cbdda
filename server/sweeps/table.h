#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/store/sweep_store.h"

namespace epidis {

/// Gathers a sweep's jobs, one by one, into means and standard errors. It throws `Refusal`.
class TableBuilder {
 public:
  /// No `quantities` means all that any job has.
  TableBuilder(const v1::Sweep& sweep, const std::vector<std::string>& quantities);

  void add(const SweepMember& member);
  [[nodiscard]] v1::SweepTable table() const;

 private:
  /// Welford's running sums, which keep their digits where the scatter is small beside the mean.
  struct Moments {
    int count = 0;
    double mean = 0;
    double squared_deviations = 0;

    void add(double value);
    [[nodiscard]] v1::Statistic statistic() const;
  };

  void add_column(const std::string& quantity);
  void add_value(const std::string& quantity, int point, double value);

  int jobs_per_point_;
  bool takes_all_;
  v1::SweepTable outline_;                               ///< All but the statistics.
  std::map<std::string, std::vector<Moments>> columns_;  ///< By quantity and point.
};

/// A row for each point: its values, its number of jobs that succeeded, and each quantity's mean, error and count.
[[nodiscard]] std::string to_csv(const v1::SweepTable& table);

}  // namespace epidis
