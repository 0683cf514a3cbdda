#include "client/fit/job_archive.h"

#include <fmt/format.h>
#include <openssl/sha.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "client/fit/csv.h"
#include "engine/job/job_file.h"
#include "server/common/errors.h"
#include "server/common/files.h"
#include "server/common/text.h"

namespace epidis::fit {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

Outputs::Layer layer_in(const Json& summary) {
  Outputs::Layer layer{summary.at("material"), {}};
  for (const auto& [key, value] : summary.items()) {
    const Json number = value.is_object() ? value.value("mean", Json()) : value;
    layer.numbers[key] = number.is_number() ? number.get<double>() : NAN;
  }
  return layer;
}

Outputs outputs_in(const Json& stored) {
  Outputs outputs;
  for (const Json& layer : stored.at("summary").at("layers")) outputs.layers.push_back(layer_in(layer));
  outputs.warnings = stored.at("summary").at("warnings");
  const std::vector<Row> rows = split_rows(stored.at("history").get<std::string>(), ",");
  for (std::size_t column = 0; column < rows.at(0).cells.size(); ++column) {
    std::vector<double>& values = outputs.history[rows.front().cells[column]];
    for (std::size_t i = 1; i < rows.size(); ++i) {
      const std::string cell = rows[i].cell(column);
      values.push_back(cell.empty() ? NAN : std::stod(cell));
    }
  }
  return outputs;
}

}  // namespace

JobArchive::JobArchive(fs::path folder) : folder_(std::move(folder)) {
  fs::create_directories(folder_);
  if (!fs::exists(folder_ / "id")) write_whole(folder_ / "id", random_token());
  id_ = read_file(folder_ / "id");
}

std::string JobArchive::key_of(const v1::JobSpec& job) {
  constexpr std::size_t bytes_kept = 16;
  const std::string text = EPIDIS_VERSION "\n" + to_toml(job);
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest.begin(), digest.begin() + bytes_kept, ""));
}

std::optional<Outputs> JobArchive::find(const std::string& key) const {
  const fs::path path = folder_ / (key + ".json");
  if (!fs::exists(path)) return std::nullopt;
  const std::string text = read_file(path);
  try {
    return outputs_in(Json::parse(text));
  } catch (const std::exception&) {
    throw UsageError(path.string() + " is damaged. Remove it, and its job will run again.");
  }
}

void JobArchive::store(const std::string& key, const std::string& summary_json, const std::string& history_csv) const {
  write_whole(folder_ / (key + ".json"), Json{{"summary", Json::parse(summary_json)}, {"history", history_csv}}.dump());
}

void write_whole(const fs::path& path, const std::string& content) {
  AtomicFile file(path, Readers::anyone);
  file.append(content);
  file.commit();
}

}  // namespace epidis::fit
