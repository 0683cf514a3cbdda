#include "engine/job/job_file.h"

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "engine/job/job_bytes.h"
#include "engine/job/located_error.h"
#include "engine/job/text.h"

namespace epidis {
namespace {

constexpr std::size_t max_file_mebibytes = 8;

[[noreturn]] void reject_file(const std::filesystem::path& path, const Violation& violation) {
  throw LocatedError({{}, path.string(), {}}, {violation});
}

std::string place_of(const JobFile& file, std::string key) {
  while (!key.empty() && !file.places.contains(key)) {
    const std::size_t dot = key.rfind('.');
    key.resize(dot == std::string::npos ? 0 : dot);
  }
  const auto place = file.places.find(key);
  return place == file.places.end() ? file.name : place->second;
}

LocatedViolation locate(const JobFile& file, const Violation& violation) {
  const std::string place = place_of(file, violation.key);
  if (!place.starts_with(file.name + ":")) return {place, std::nullopt, violation};
  return {file.name, std::stoi(place.substr(file.name.size() + 1)), violation};
}

}  // namespace

void check_job_size(std::size_t size, const std::filesystem::path& path) {
  if (size <= max_file_mebibytes << 20U) return;
  reject_file(path, {"", "the file is larger than " + std::to_string(max_file_mebibytes) + " MiB",
                     "Check that it is a job file, or use fewer points"});
}

std::string read_job_bytes(const std::filesystem::path& path) {
  // In pieces, because a pipe or a device does not tell its size.
  std::ifstream stream(path, std::ios::binary);
  std::string bytes;
  std::array<char, 4096> piece{};
  while (stream) {
    stream.read(piece.data(), piece.size());
    bytes.append(piece.data(), stream.gcount());
    check_job_size(bytes.size(), path);
  }
  if (!stream.eof()) {
    reject_file(path,
                {"", "the file cannot be read (" + std::generic_category().message(errno) + ")", "Check the path"});
  }
  return bytes;
}

std::string JobFile::describe(const Violation& violation) const {
  return printable(place_of(*this, violation.key)) + ": " + to_string(violation);
}

std::string JobFile::describe(const std::vector<Violation>& violations) const {
  std::string text;
  for (const Violation& violation : violations) text += (text.empty() ? "" : "\n") + describe(violation);
  return text;
}

LocatedError::LocatedError(const JobFile& file, const std::vector<Violation>& violations)
    : JobError(violations, file.describe(violations)) {
  for (const Violation& violation : violations) located_.push_back(locate(file, violation));
}

JobFile read_job_file(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  return parse_job(read_job_bytes(path), path.string(), overrides);
}

}  // namespace epidis
