#include "client/cli/results.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <list>

#include "client/cli/format.h"
#include "client/cli/status.h"
#include "engine/job/job_file.h"
#include "server/common/amounts.h"
#include "server/common/errors.h"
#include "server/common/files.h"
#include "server/common/protocol.h"
#include "server/common/text.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

std::string format_angle(const v1::Statistic& angle) {
  if (!angle.has_mean()) return "-";
  if (!angle.has_standard_error()) return fmt::format("{:.2f}°", angle.mean());
  return fmt::format("{:.2f}° ± {:.2f}°", angle.mean(), angle.standard_error());
}

std::string format_layers(const v1::Summary& summary) {
  Table rows{{"Layer", "Thickness", "Misfit", "Relaxation", "Inclination", "Projected", "Lines", "Stress"}};
  for (const v1::LayerSummary& layer : summary.layers()) {
    rows.push_back({layer.material(), fmt::format("{:g} nm", layer.thickness_nm()),
                    fmt::format("{:+.3f} %", layer.misfit_percent() + 0.0),
                    layer.has_relaxation_percent() ? fmt::format("{:.2f} %", layer.relaxation_percent() + 0.0) : "-",
                    format_angle(layer.inclination_deg()), format_angle(layer.projected_inclination_deg()),
                    std::to_string(layer.inclination_deg().count()),
                    fmt::format("{:+.0f} MPa", layer.stress_mpa() + 0.0)});
  }
  return format_table(rows);
}

std::string format_film(const v1::Film& film) {
  std::string text;
  if (film.misfit_length_nm() > 0) {
    text += fmt::format("Misfit line: {:.1f} nm in the cell ({:.3g} cm^-1)\n", film.misfit_length_nm(),
                        film.misfit_density_per_cm());
  }
  if (!film.has_stress_mpa()) return text;
  const auto rounded = [](double curvature) { return fmt::format("{:+.3g}", curvature + 0.0); };
  const std::string x = rounded(film.curvature_x_per_km()), y = rounded(film.curvature_y_per_km());
  const std::string value = x == y ? x + " km^-1" : fmt::format("{} km^-1 along x, {} along y", x, y);
  return text + fmt::format("Wafer curvature: {} (positive is concave)\n", value);
}

bool is_generated_job(const fs::path& path) {
  try {
    return to_toml(read_job_file(path).spec) == read_file(path);
  } catch (const JobError&) {
    return false;
  }
}

/// People call their own job files job.toml too, and may send the results to the folder that holds one.
void keep_handwritten_job(const fs::path& folder) {
  const fs::path path = folder / "job.toml";
  if (!fs::exists(path) || is_generated_job(path)) return;
  fs::path copy = folder / "job.original.toml";
  for (int number = 2; fs::exists(copy); ++number) copy = folder / fmt::format("job.original-{}.toml", number);
  fs::rename(path, copy);
  print_note(fmt::format("The results include a job.toml, so yours is now {}.", copy.string()));
}

/// As in lines_00012.vtp.
bool is_frame_file(const std::string& name) {
  constexpr std::array<std::string_view, 3> patterns{"lines_#####.vtp", "surface_#####.vtp", "field_#####.vti"};
  const auto matches = [](char c, char wanted) { return wanted == '#' ? c >= '0' && c <= '9' : c == wanted; };
  return std::ranges::any_of(patterns, [&](auto pattern) { return std::ranges::equal(name, pattern, matches); });
}

/// ParaView would take the frames left by a longer run for part of this one.
void remove_other_frames(const fs::path& folder, const std::vector<std::string>& names) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    const bool is_of_frames = is_frame_file(name) || name == "field.pvd";
    if (is_of_frames && entry.is_regular_file() && std::ranges::count(names, name) == 0) fs::remove(entry);
  }
}

/// Returns the names of the files.
std::vector<std::string> download(JobClient& client, const v1::Job& job, const v1::JobResults& results,
                                  const fs::path& folder) {
  std::list<AtomicFile> files;
  std::vector<std::string> names;
  for (const v1::ResultFile& listed : results.files()) {
    if (!is_plain_file_name(listed.name())) throw ServiceError("the server lists a file with an unsafe name");
    AtomicFile& file = files.emplace_back(folder / listed.name(), Readers::anyone);
    client.read_file(job.id(), listed.name(), [&](std::string_view data) { file.append(data); });
    names.push_back(listed.name());
  }
  keep_handwritten_job(folder);
  for (AtomicFile& file : files) file.commit();
  remove_other_frames(folder, names);
  return names;
}

}  // namespace

void prepare_output(const fs::path& folder) {
  try {
    fs::create_directories(folder);
    AtomicFile(folder / "trial", Readers::owner).append("\n");
  } catch (const std::system_error& error) {
    throw UsageError(fmt::format("cannot write to {}: {}. Choose another folder with --out.", folder.string(),
                                 error.code().message()));
  }
}

void require_success(const v1::Job& job) {
  if (job.state() == v1::JOB_STATE_SUCCEEDED) return;
  if (job.state() == v1::JOB_STATE_FAILED)
    throw std::runtime_error(fmt::format("job {} failed: {}", job.id(), job.reason()));
  if (job.state() == v1::JOB_STATE_CANCELLED) throw std::runtime_error(fmt::format("job {} was cancelled", job.id()));
  throw UsageError(
      fmt::format("job {0} is still {1}. Wait for it with `epidis watch {0}`.", job.id(), state_name(job.state())));
}

void print_summary(const v1::Job& job, const v1::Summary& summary) {
  std::cout << fmt::format("{}: {} in {}\n\n", escaped(job.name()), count_of(summary.steps(), "step"),
                           format_duration(summary.wall_s()));
  if (!summary.layers().empty()) std::cout << format_layers(summary) << '\n';
  std::cout << fmt::format("Threading density at the surface: {:.3g} cm^-2 ({})\n", summary.threading().density_cm2(),
                           count_of(summary.threading().count(), "line"));
  std::cout << format_film(summary.film());
  for (const std::string& warning : summary.warnings()) std::cout << "Warning: " << escaped(warning) << '\n';
}

Json finished_job_json(JobClient& client, const v1::Job& job) {
  std::string summary;
  client.read_file(job.id(), "summary.json", [&](std::string_view data) { summary += data; });
  Json json = job_json(job);
  json["summary"] = Json::parse(summary);
  return json;
}

void fetch_results(JobClient& client, const v1::Job& job, const fs::path& folder) {
  prepare_output(folder);
  download(client, job, client.results(job.id()), folder);
}

void fetch_frames_so_far(JobClient& client, const v1::Job& job, const fs::path& folder) {
  if (!has_ended(job.state()) || job.state() == v1::JOB_STATE_SUCCEEDED || job.attempts() == 0) return;
  try {
    const v1::JobResults results = client.results(job.id());
    prepare_output(folder);
    download(client, job, results, folder);
    print_note(fmt::format("Its frames so far are in {}.", escaped(fs::canonical(folder).string())));
  } catch (const std::exception& error) {
    // The job's own end is the news that the exit status must carry.
    print_note(fmt::format("No frames were written: {}", error.what()));
  }
}

void deliver_results(JobClient& client, const v1::Job& job, const fs::path& folder, Format format) {
  const v1::JobResults results = client.results(job.id());
  if (format == Format::text) print_summary(job, results.summary());
  prepare_output(folder);
  std::vector<std::string> names = download(client, job, results, folder);
  const std::string place = fs::canonical(folder).string();
  if (format == Format::text) {
    std::erase_if(names, is_frame_file);
    std::cout << fmt::format("Results are in {}: {}\n", escaped(place), fmt::join(names, ", "));
    if (std::ranges::count(names, "report.html") > 0) std::cout << "To see them, open report.html in a browser.\n";
    return;
  }
  Json json = finished_job_json(client, job);
  json["out"] = place;
  json["files"] = names;
  print_json(json);
}

}  // namespace epidis
