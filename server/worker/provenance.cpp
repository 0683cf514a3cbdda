#include "server/worker/provenance.h"

#include <sys/utsname.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "engine/checkpoint/fingerprint.h"
#include "engine/elasticity/simd_kernel.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using Json = nlohmann::ordered_json;
using worker::v1::Runner;

/// Some processors, such as Arm's, give no model. Then it is the architecture.
std::string processor_name() {
  std::ifstream description("/proc/cpuinfo");
  for (std::string line; std::getline(description, line);) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  utsname system{};
  uname(&system);
  return system.machine;
}

Runner describe_this_worker() {
  Runner runner;
  runner.set_version(EPIDIS_VERSION);
  runner.set_engine(std::string(engine_fingerprint()));
  runner.set_processor(escaped(processor_name()));
  runner.set_instruction_set(simd::instruction_set());
  return runner;
}

Json runner_json(const Runner& runner) {
  return {{"version", runner.version()},
          {"engine", runner.engine()},
          {"processor", runner.processor()},
          {"instruction_set", runner.instruction_set()}};
}

}  // namespace

void Provenance::add_this_worker() {
  static const Runner self = describe_this_worker();
  const auto is_self = [](const Runner& runner) { return runner.SerializeAsString() == self.SerializeAsString(); };
  if (std::ranges::none_of(runners, is_self)) runners.push_back(self);
}

std::string provenance_json(const Provenance& provenance, const v1::JobSpec& spec,
                            const std::vector<ListedConstant>& constants) {
  Json json = {{"continues_job", provenance.continued_job_id.empty() ? Json() : Json(provenance.continued_job_id)},
               {"complete", provenance.complete},
               {"seed", spec.seed()},
               {"computed_by", Json::array()},
               {"constants", Json::array()}};
  for (const Runner& runner : provenance.runners) json["computed_by"].push_back(runner_json(runner));
  for (const auto& [crystal, key, value, status, source] : constants) {
    json["constants"].push_back(
        {{"crystal", crystal}, {"key", key}, {"value", value}, {"status", status}, {"source", source}});
  }
  return json.dump(2) + '\n';
}

}  // namespace epidis
