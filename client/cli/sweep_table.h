#pragma once

#include <string>
#include <vector>

#include "client/api/sweep_client.h"
#include "client/cli/json.h"

namespace epidis {

/// No `quantities` means all, except in text, which then keeps to the headline numbers.
[[nodiscard]] std::string table_text(SweepClient& client, const std::string& id,
                                     const std::vector<std::string>& quantities);
[[nodiscard]] std::string table_csv(SweepClient& client, const std::string& id,
                                    const std::vector<std::string>& quantities);
[[nodiscard]] Json table_json(SweepClient& client, const std::string& id, const std::vector<std::string>& quantities);

[[nodiscard]] v1::GetSweepTableRequest table_request(const std::string& id, const std::vector<std::string>& quantities);

}  // namespace epidis
