#include <nlohmann/json.hpp>
#include <regex>

#include "tests/service/harness.h"

namespace epidis::test {
namespace {

using nlohmann::json;

const fs::path shipped = EPIDIS_SOURCE_DIR "/deploy/prometheus";

class Monitoring : public ServiceTest {
 protected:
  /// With the shipped configuration, but for the port and the pace.
  std::unique_ptr<Process> start_prometheus() {
    const std::string target = std::regex_replace(environment.at("EPIDIS_METRICS"), std::regex("http://|/metrics"), "");
    const std::string settings =
        std::regex_replace(read_file(shipped / "prometheus.yml"), std::regex("127.0.0.1:7401"), target);
    write_file(scratch / "prometheus.yml", std::regex_replace(settings, std::regex("15s"), "1s"));
    fs::copy(shipped / "alerts.yml", scratch);
    auto prometheus = std::make_unique<Process>(
        command("/usr/bin/prometheus", {"--config.file", scratch / "prometheus.yml", "--storage.tsdb.path",
                                        scratch / "series", "--web.listen-address=127.0.0.1:0"}));
    EXPECT_TRUE(eventually([&] {
      const std::string log = read_file(prometheus->command().log);
      std::smatch match;
      if (std::regex_search(log, match, std::regex(R"("Listening on" address=(127\.0\.0\.1:\d+))")))
        address_ = match.str(1);
      return !address_.empty();
    }));
    return prometheus;
  }

  /// Empty if Prometheus has no such series.
  std::string value_of(const std::string& query) {
    const Exit exit = run(command("/usr/bin/curl", {"--disable", "--silent", "--fail", "--data-urlencode",
                                                    "query=" + query, "http://" + address_ + "/api/v1/query"}));
    const json series = exit.status == 0 ? json::parse(exit.output).at("data").at("result") : json::array();
    return series.empty() ? "" : series.at(0).at("value").at(1).get<std::string>();
  }

 private:
  std::string address_;
};

TEST_F(Monitoring, EachAlertFiresOnItsFaultAndNoneWithout) {
  for (const Arguments& arguments : {Arguments{"check", "config", shipped / "prometheus.yml"},
                                     {"test", "rules", EPIDIS_SOURCE_DIR "/tests/service/alerts_test.yml"}}) {
    const Exit exit = run(command("/usr/bin/promtool", arguments));
    EXPECT_EQ(exit.status, 0) << exit.output << exit.errors;
  }
}

TEST_F(Monitoring, PrometheusScrapesWhatTheRulesNeed) {
  start_service(0);
  for (int job = 0; job < 2; ++job) static_cast<void>(submit(quick_job));
  const auto prometheus = start_prometheus();
  ASSERT_TRUE(eventually([&] { return value_of(R"(ALERTS{alertname="EpidisNoWorkers"})") == "1"; }));
  EXPECT_EQ(value_of("epidis_queue_depth"), "2");
  const auto worker = start_worker();
  EXPECT_TRUE(
      eventually([&] { return value_of(R"(epidis_workers_idle * on() epidis_jobs{state="succeeded"})") == "2"; }));

  const std::string rules = read_file(shipped / "alerts.yml");
  const std::regex name(R"(epidis_\w+)");
  for (std::sregex_iterator match(rules.begin(), rules.end(), name); match != std::sregex_iterator(); ++match) {
    // Only a server with TLS has a certificate.
    EXPECT_EQ(value_of(match->str()).empty(), match->str().starts_with("epidis_certificate")) << match->str();
  }
  write_file(scratch / "scrape", metrics());
  const Exit lint = run(command("/bin/sh", {"-c", R"(exec promtool check metrics <"$0")", scratch / "scrape"}));
  EXPECT_THAT(lint.output + lint.errors, testing::Not(testing::HasSubstr("epidis_")));
}

}  // namespace
}  // namespace epidis::test
