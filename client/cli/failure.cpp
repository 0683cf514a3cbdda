#include "client/cli/failure.h"

#include "client/cli/json.h"

namespace epidis {

void print_failure_as_json(const std::exception& error) {
  Json violations = Json::array();
  if (const auto* refused = dynamic_cast<const RefusedJob*>(&error)) {
    for (const auto& [source, line, violation] : refused->violations()) {
      violations.push_back({{"file", source},
                            {"line", line ? Json(*line) : Json()},
                            {"key", violation.key.empty() ? Json() : Json(violation.key)},
                            {"cause", violation.cause},
                            {"suggestion", violation.suggestion}});
    }
  }
  print_json({{"error", error.what()}, {"violations", violations}});
}

}  // namespace epidis
