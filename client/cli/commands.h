#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/local/local_service.h"

namespace epidis {

// One function for each command. Each throws the error of "server/common/errors.h" that sets its exit status.

/// A job file and its `--set` overrides.
struct JobSource {
  std::filesystem::path path;
  std::vector<std::string> overrides;
};

enum class Format { text, json };

void check_command(const JobSource& source);
void run_command(const JobSource& source, const std::filesystem::path& out);
void submit_command(const JobSource& source, const std::string& request_id);
void watch_command(const std::string& id);
void status_command(const std::string& id, Format format);
void list_command(const std::vector<std::string>& states, std::optional<int> limit, Format format);
void cancel_command(const std::string& id);
void get_command(const std::string& id, const std::filesystem::path& out);
void serve_command(const std::filesystem::path& data, int workers, const LocalServiceOptions& options);

}  // namespace epidis
