#pragma once

#include <string>
#include <vector>

namespace epidis::fit {

/// A value of the job that a fit varies between two bounds. Coordinates run from 0 at the first to 1 at the second.
class Parameter {
 public:
  /// Reads "step.1.rate=0.5..4um/h" or "step.1.grow=Al0.7Ga0.3N..Al0.9Ga0.1N". Keys joined by commas share the value.
  /// Throws `InputError`.
  explicit Parameter(const std::string& text);

  /// For a key that takes no fractions.
  void round_to_whole() { whole_ = true; }

  [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }
  [[nodiscard]] std::string name() const;
  /// Of `value`: that of the bounds, or for a formula the element whose fraction it is.
  [[nodiscard]] const std::string& unit() const { return unit_; }
  /// Bounds that are a factor of 100 or more apart are searched on a logarithmic scale.
  [[nodiscard]] bool is_logarithmic() const;
  [[nodiscard]] bool is_formula() const { return !pieces_.empty(); }

  [[nodiscard]] double value(double coordinate) const;
  /// As `--set` takes it.
  [[nodiscard]] std::string text(double coordinate) const;

 private:
  /// An element of a formula, with its fraction at either bound.
  struct Piece {
    std::string letters;
    double low = 0;
    double high = 0;
  };

  void read_numbers(const std::string& low, const std::string& high);
  void read_formulas(const std::string& low, const std::string& high);

  std::vector<std::string> keys_;
  double low_ = 0;
  double high_ = 0;
  std::string unit_;
  bool whole_ = false;
  std::vector<Piece> pieces_;
  std::string ending_;  ///< Of a formula, after its last fraction.
};

}  // namespace epidis::fit
