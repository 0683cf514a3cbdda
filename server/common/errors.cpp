#include "server/common/errors.h"

#include <iostream>

#include "server/common/text.h"

namespace epidis {

int run_program(const char* name, const std::function<ExitStatus()>& body) noexcept {
  const auto report = [name](const std::exception& error, ExitStatus status) {
    std::cerr << name << ": " << escaped_lines(error.what()) << '\n';
    return static_cast<int>(status);
  };
  try {
    return static_cast<int>(body());
  } catch (const UsageError& error) {
    return report(error, ExitStatus::bad_input);
  } catch (const ServiceError& error) {
    return report(error, ExitStatus::no_service);
  } catch (const std::exception& error) {
    return report(error, ExitStatus::failed);
  }
}

}  // namespace epidis
