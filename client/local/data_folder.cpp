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
using namespace std::chrono_literals;

fs::path epidis_home() {
  if (const auto home = environment_variable("EPIDIS_HOME")) return *home;
  if (const auto data = environment_variable("XDG_DATA_HOME")) return fs::path(*data) / "epidis";
  if (const auto home = environment_variable("HOME")) return fs::path(*home) / ".local/share/epidis";
  throw UsageError("HOME is not set. Set EPIDIS_HOME to a folder for the private database.");
}

std::optional<Descriptor> lock_within(const fs::path& path, std::chrono::seconds patience) {
  Descriptor file(path, O_RDWR | O_CREAT);
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (flock(file.number(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) throw_file_error("lock", path);
    if (std::chrono::steady_clock::now() >= deadline) return std::nullopt;
    std::this_thread::sleep_for(20ms);
  }
  return file;
}

}  // namespace

std::optional<DataFolder> DataFolder::try_open(const fs::path& path, std::string_view setting, bool wait) {
  try {
    fs::create_directories(path / "logs");
    auto owner_lock = lock_within(path / "owner.lock", wait ? 3s : 0s);
    if (!owner_lock) return std::nullopt;
    // With its owner gone, a database that still holds the folder is shutting down.
    auto lock = lock_within(path / "lock", wait ? 60s : 0s);
    if (!lock) return std::nullopt;
    return DataFolder(fs::absolute(path), std::move(*owner_lock), std::move(*lock));
  } catch (const std::system_error& error) {
    throw UsageError(fmt::format("cannot keep data in {}: {}. Set {} to a folder that you can write to.", path.string(),
                                 error.code().message(), setting));
  }
}

DataFolder DataFolder::open(const fs::path& path) {
  if (auto folder = try_open(path, "--data", /*wait=*/true)) return std::move(*folder);
  throw UsageError(fmt::format("another EpiDiS is using {}. Stop it, or choose another folder.", path.string()));
}

DataFolder DataFolder::first_free() {
  const fs::path services = epidis_home() / "private";
  for (int number = 1;; ++number) {
    if (auto folder = try_open(services / std::to_string(number), "EPIDIS_HOME", /*wait=*/false))
      return std::move(*folder);
  }
}

}  // namespace epidis
