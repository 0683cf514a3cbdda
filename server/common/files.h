#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace epidis {

/// Throws a `std::system_error` for `errno`, worded "cannot ACTION PATH: cause".
[[noreturn]] void throw_file_error(std::string_view action, const std::filesystem::path& path);

/// Owns an open file descriptor, which child programs do not inherit.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags, mode_t mode = 0600);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor();

  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

enum class Readers { owner, anyone };

/// A file that replaces `path` in one step on `commit`, and leaves nothing behind without it.
class AtomicFile {
 public:
  AtomicFile(std::filesystem::path path, Readers readers);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void append(std::string_view bytes);
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;
  Descriptor descriptor_;
};

[[nodiscard]] std::string read_file(const std::filesystem::path& path);

}  // namespace epidis
