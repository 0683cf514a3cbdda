#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace epidis {

/// A value from the user that makes no sense. The caller knows which key it came from.
class InputError : public std::runtime_error {
 public:
  /// The cause is a clause and the suggestion a sentence, both without a full stop.
  InputError(const std::string& cause, std::string suggestion)
      : std::runtime_error(cause), suggestion_(std::move(suggestion)) {}

  [[nodiscard]] const std::string& suggestion() const { return suggestion_; }

 private:
  std::string suggestion_;
};

}  // namespace epidis
