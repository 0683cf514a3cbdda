#pragma once

#include <functional>
#include <string>

namespace epidis::tetra {

/// Runs `work` in a copy of this process that has only the calling thread, and returns what it gives. Throws
/// `Interrupted`, or `std::runtime_error` if it throws, crashes, or takes more than `seconds` of processor time.
[[nodiscard]] std::string run_in_child(const std::function<std::string()>& work, int seconds);

/// Ends the child from anywhere inside `work`, as if that had returned `answer`.
[[noreturn]] void leave_child(const std::string& answer);

}  // namespace epidis::tetra
