#include "client/fit/session.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "client/cli/format.h"
#include "client/cli/private_service.h"
#include "client/cli/results.h"
#include "server/common/errors.h"
#include "server/common/stop.h"
#include "server/common/text.h"

namespace epidis::fit {
namespace {

namespace fs = std::filesystem;

/// A search cannot tell how many jobs it will need. A terminal sees each one end, and a log each batch.
void show_progress(const JobCounts& counts) {
  const std::string text = fmt::format("Jobs: {} run, {} reused", counts.run, counts.reused);
  if (isatty(STDERR_FILENO) != 0) {
    std::cerr << "\r\x1b[K" << (counts.waiting > 0 ? fmt::format("{}, {} under way ", text, counts.waiting) : "");
  } else if (counts.waiting == 0) {
    print_note(text);
  }
}

}  // namespace

JobCounts with_jobs(const std::string& command, const fs::path& out, int workers,
                    const std::function<void(const RunJobs&)>& use) {
  prepare_output(out);
  const JobArchive archive(out / "jobs");
  const std::stop_source stop = stop_on_signals();
  JobCounts counts;
  with_service(workers, stop, [&](const Endpoint& endpoint, const std::string& first_step) {
    JobClient client(endpoint);
    // Nobody looks into a private service, where the files of hundreds of jobs would pile up.
    JobRunner runner(client, archive, {command, !first_step.empty(), stop.get_token(), show_progress});
    try {
      use([&](const std::vector<v1::JobSpec>& jobs) { return runner.run(jobs); });
    } catch (const std::exception&) {
      if (runner.counts().waiting > 0) {
        print_note(
            fmt::format("\nThe finished jobs are kept in {}. The same command goes on from there.", out.string()));
      }
      throw;
    }
    counts = runner.counts();
  });
  return counts;
}

void protect_inputs(const std::vector<fs::path>& inputs, const fs::path& out, const std::vector<std::string>& results) {
  for (const fs::path& input : inputs) {
    std::error_code absent;
    if (std::ranges::none_of(results, [&](const auto& name) { return fs::equivalent(input, out / name, absent); }))
      continue;
    throw UsageError(fmt::format("the results would replace {}. Choose another folder with --out.", input.string()));
  }
}

void write_results(const std::string& command, Results& results, const fs::path& out) {
  results.json["notes"] = results.notes;
  results.json["warnings"] = results.warnings;
  results.json["jobs"] = {{"run", results.jobs.run}, {"reused", results.jobs.reused}};
  results.files[command + ".json"] = results.json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  for (const auto& [name, content] : results.files) write_whole(out / name, content);
}

void print_results(const Results& results, const fs::path& out, Format format) {
  const std::string place = fs::canonical(out).string();
  const auto keys = std::views::keys(results.files);
  const std::vector<std::string> names(keys.begin(), keys.end());
  if (format == Format::json) {
    Json json = results.json;
    json["out"] = place;
    json["files"] = names;
    return print_json(json);
  }
  std::cout << results.text;
  for (const std::string& note : results.notes) std::cout << "Note: " << escaped(note) << '\n';
  for (const std::string& warning : results.warnings) std::cout << "Warning: " << escaped(warning) << '\n';
  std::cout << fmt::format("{} ran, and {} reused. Results are in {}: {}\n", count_of(results.jobs.run, "job"),
                           results.jobs.reused == 1 ? "1 was" : fmt::format("{} were", results.jobs.reused),
                           escaped(place), fmt::join(names, ", "));
}

std::string rounded(double value, double precision) {
  if (!(precision > 0) || !std::isfinite(precision)) return fmt::format("{:.4g}", value + 0.0);
  const auto magnitude = [](double x) { return static_cast<int>(std::floor(std::log10(x))); };
  const int leading = magnitude(std::max(std::abs(value), precision));
  const int last = std::max(magnitude(precision) - 1, leading - 7);
  if (leading < -4 || leading > 5) return fmt::format("{:.{}e}", value, leading - last);
  const double step = std::pow(10, std::min(last, 0));
  return fmt::format("{:.{}f}", std::round(value / step) * step + 0.0, std::max(0, -last));
}

std::string csv_cell(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.12g}", *value + 0.0) : "";
}

}  // namespace epidis::fit
