#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/settings.h"
#include "client/local/local_service.h"

namespace epidis {

// One function for each command. Each throws the error of "server/common/errors.h" that sets its exit status.

/// A job file and its `--set` overrides.
struct JobSource {
  std::filesystem::path path;
  std::vector<std::string> overrides;
};

enum class Format { text, json };

void check_command(const JobSource& source, Format format);
void run_command(const JobSource& source, const std::filesystem::path& out, Format format,
                 const JobSettings& settings = {});
void submit_command(const JobSource& source, const std::string& request_id, Format format,
                    const JobSettings& settings = {});
/// `steps` holds only steps and perhaps a name. Its path may be empty.
void continue_command(const std::string& id, const JobSource& steps, const std::string& request_id, Format format,
                      const JobSettings& settings);
void watch_command(const std::string& id, Format format);
void status_command(const std::string& id, Format format);
void list_command(const ListSettings& settings, Format format);
void queue_command(Format format);
void update_command(const std::string& id, const JobSettings& settings, Format format);
void cancel_command(const std::string& id, Format format);
void delete_command(const std::string& id, Format format);
void get_command(const std::string& id, const std::filesystem::path& out, Format format);
void serve_command(const std::filesystem::path& data, int workers, const LocalServiceOptions& options, Format format);
void create_token_command(const TokenSettings& settings, Format format);
void list_tokens_command(Format format);
void revoke_token_command(const std::string& id, Format format);
void whoami_command(Format format);
void users_command(Format format);
void quota_command(const std::string& name, const QuotaSettings& settings, Format format);
/// Prints the example if `file` is empty.
void new_command(const std::string& example, const std::filesystem::path& file, Format format);
void list_examples_command(Format format);
/// Lists the crystals if `names` is empty.
void materials_command(const std::vector<std::string>& names, Format format);
/// Both print what they make. `unit` is the length of the ParaDiS file's b, and `raise` is added to its heights.
void export_command(const std::filesystem::path& results, const std::string& unit, Format format);
void import_command(const std::filesystem::path& file, const JobSource& source, const std::string& unit,
                    const std::string& raise, Format format);

}  // namespace epidis
