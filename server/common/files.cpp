#include "server/common/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <iterator>
#include <system_error>

#include "server/common/text.h"

namespace epidis {

void throw_file_error(std::string_view action, const std::filesystem::path& path) {
  const int code = errno;
  throw std::system_error(code, std::generic_category(), fmt::format("cannot {} {}", action, path.string()));
}

Descriptor::Descriptor(const std::filesystem::path& path, int flags, mode_t mode)
    : number_(open(path.c_str(), flags | O_CLOEXEC, mode)) {
  if (number_ < 0) throw_file_error("open", path);
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

AtomicFile::AtomicFile(std::filesystem::path path, Readers readers)
    : path_(std::move(path)),
      draft_(path_.parent_path() / (".epidis-" + random_token())),
      descriptor_(draft_, O_WRONLY | O_CREAT | O_EXCL, readers == Readers::owner ? 0600 : 0666) {}

AtomicFile::~AtomicFile() { unlink(draft_.c_str()); }

void AtomicFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_.number(), bytes.data(), bytes.size());
    if (written < 0) throw_file_error("write", path_);
    bytes.remove_prefix(written);
  }
}

void AtomicFile::commit() {
  if (fsync(descriptor_.number()) != 0 || rename(draft_.c_str(), path_.c_str()) != 0) throw_file_error("write", path_);
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw_file_error("read", path);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace epidis
