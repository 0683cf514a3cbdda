#include "client/local/data_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <thread>

#include "server/common/environment.h"
#include "server/common/errors.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

fs::path epidis_home() {
  if (const auto home = environment_variable("EPIDIS_HOME")) return *home;
  if (const auto data = environment_variable("XDG_DATA_HOME")) return fs::path(*data) / "epidis";
  if (const auto home = environment_variable("HOME")) return fs::path(*home) / ".local/share/epidis";
  throw UsageError("HOME is not set. Set EPIDIS_HOME to a folder for the private database.");
}

}  // namespace

std::optional<DataFolder> DataFolder::try_open(const fs::path& path, std::string_view setting) {
  try {
    fs::create_directories(path / "logs");
    Descriptor lock(path / "lock", O_RDWR | O_CREAT);
    if (flock(lock.number(), LOCK_EX | LOCK_NB) == 0) return DataFolder(fs::absolute(path), std::move(lock));
    if (errno != EWOULDBLOCK) throw_file_error("lock", path);
    return std::nullopt;
  } catch (const std::system_error& error) {
    throw UsageError(fmt::format("cannot keep data in {}: {}. Set {} to a folder that you can write to.", path.string(),
                                 error.code().message(), setting));
  }
}

DataFolder DataFolder::open(const fs::path& path) {
  using namespace std::chrono_literals;
  const auto deadline = std::chrono::steady_clock::now() + 3s;
  do {
    if (auto folder = try_open(path, "--data")) return std::move(*folder);
    std::this_thread::sleep_for(20ms);
  } while (std::chrono::steady_clock::now() < deadline);
  throw UsageError(fmt::format("another EpiDiS is using {}. Stop it, or choose another folder.", path.string()));
}

DataFolder DataFolder::first_free() {
  const fs::path services = epidis_home() / "private";
  for (int number = 1;; ++number) {
    if (auto folder = try_open(services / std::to_string(number), "EPIDIS_HOME")) return std::move(*folder);
  }
}

}  // namespace epidis
