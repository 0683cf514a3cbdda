#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace epidis {

/// 'Did you mean "rate"?' if one of `choices` is close to what was typed, else "Use one of" and all of them.
[[nodiscard]] std::string suggest(std::string_view typed, const std::vector<std::string>& choices);

/// "cause. Suggestion.", with no full stop after a question.
[[nodiscard]] std::string with_suggestion(const std::string& cause, const std::string& suggestion);

}  // namespace epidis
