#include <gmock/gmock.h>

#include <sstream>

#include "client/cli/format.h"
#include "client/cli/progress.h"
#include "server/common/address.h"
#include "server/common/errors.h"
#include "server/common/stall_watch.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

v1::JobEvent running(int second, double progress) {
  v1::JobEvent event;
  event.set_state(v1::JOB_STATE_RUNNING);
  event.mutable_time()->set_seconds(second);
  event.set_progress(progress);
  return event;
}

TEST(Address, OnlyLoopbackIsAccepted) {
  EXPECT_EQ(LoopbackAddress::parse("localhost:7400", "").to_string(), "127.0.0.1:7400");
  EXPECT_EQ(LoopbackAddress::parse("127.1.2.3:0", "").to_string(), "127.1.2.3:0");
  EXPECT_EQ(LoopbackAddress::parse("[::1]:1", "").to_string(), "[::1]:1");
  for (const char* text :
       {"0.0.0.0:7400", "[::]:7400", "tls://127.0.0.1:7400", "192.0.2.1:7400", "127.0.0.1.example:7400"}) {
    EXPECT_THAT([&] { return LoopbackAddress::parse(text, "--listen"); },
                ThrowsMessage<UsageError>(HasSubstr("is not a loopback address")));
  }
  for (const char* text : {"", ":7400", "127.0.0.1", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:-1"}) {
    EXPECT_THAT([&] { return LoopbackAddress::parse(text, "--listen"); },
                ThrowsMessage<UsageError>(HasSubstr("is not a host and a port")));
  }
}

TEST(Escaping, KeepsLettersAndDisarmsTheRest) {
  EXPECT_EQ(escaped("Å µm 窒化 🙂"), "Å µm 窒化 🙂");
  EXPECT_EQ(escaped("a\n\x7f\x80\xff\xe7\xaa"), "a\\x0a\\x7f\\x80\\xff\\xe7\\xaa");
  EXPECT_EQ(escaped_lines("a\r\nb"), "a\\x0d\nb");
}

TEST(Table, AlignsByCharactersNotBytes) { EXPECT_EQ(format_table({{"7°", "a"}, {"100", "b"}}), "7°   a\n100  b\n"); }

TEST(TimeLeft, FollowsTheRecentPace) {
  TimeLeft time_left;
  time_left.record(0, 0);
  EXPECT_FALSE(time_left.seconds());
  for (int second = 1; second <= 50; ++second) time_left.record(second, 0.01 * second);
  EXPECT_NEAR(time_left.seconds().value(), 50, 1e-6);
  for (int second = 1; second <= 100; ++second) time_left.record(50 + second, 0.5 + 0.001 * second);
  EXPECT_NEAR(time_left.seconds().value(), 400, 1e-6);
}

TEST(ProgressDisplay, TerminalGetsABarWithTheTimeLeft) {
  std::ostringstream terminal;
  ProgressDisplay display(terminal, 60);
  display.show(running(0, 0));
  display.show(running(30, 0.25));
  EXPECT_THAT(terminal.str(), HasSubstr("\r[#####---------------]  25 %  1 min 30 s left"));
}

TEST(ProgressDisplay, LogGetsTheFirstEstimateAndALineForEachTenth) {
  std::ostringstream log;
  ProgressDisplay display(log, std::nullopt);
  for (int second = 0; second < 100; ++second) display.show(running(second, (second + 0.5) / 100));
  const std::string text = log.str();
  EXPECT_THAT(text, testing::StartsWith("Running.\n  1 %  1 min 39 s left\n 10 %  1 min 30 s left\n"));
  EXPECT_EQ(std::ranges::count(text, '\n'), 11);
  EXPECT_EQ(text.find_first_of("\r\x1b"), std::string::npos);
}

TEST(ProgressDisplay, LogOfASlowJobGetsTheWorkersEstimateNowAndThen) {
  std::ostringstream log;
  ProgressDisplay display(log, std::nullopt);
  for (int second = 0; second < 100; ++second) {
    v1::JobEvent event = running(second, 0.01);
    event.set_time_left_s(7200);
    display.show(event);
  }
  const std::string text = log.str();
  EXPECT_THAT(text, HasSubstr("  1 %  2 h 0 min left\n"));
  EXPECT_EQ(std::ranges::count(text, '\n'), 5);
}

TEST(ProgressDisplay, StallIsToldAtOnceButNotWithEveryEvent) {
  for (const std::optional<int> columns : {std::optional(80), std::optional<int>()}) {
    std::ostringstream stream;
    ProgressDisplay display(stream, columns);
    for (int second = 0; second < 20; ++second) {
      v1::JobEvent event = running(second, 0.01 * std::min(second, 5));
      if (second >= 10) event.set_stall("Stuck\x07 here.");
      display.show(event);
    }
    const std::string text = stream.str();
    EXPECT_THAT(text, AllOf(HasSubstr("Stuck\\x07 here.\n"), HasSubstr("5 %  stalled")));
    EXPECT_EQ(text.find("Stuck"), text.rfind("Stuck"));
  }
}

/// Feeds a watch with a patience of 20 s.
struct WatchedJob {
  void run(int seconds, double pace) {
    for (int i = 0; i < seconds; ++i) watch.record(++time, progress += pace);
  }

  StallWatch watch{20};
  double time = 0;
  double progress = 0;
};

TEST(StallWatch, JobThatStandsStillIsStalledUntilItMoves) {
  WatchedJob job;
  job.run(30, 0.01);
  job.run(19, 0);
  EXPECT_FALSE(job.watch.stall());
  job.run(41, 0);
  EXPECT_EQ(job.watch.stall().value().seconds, 60);
  EXPECT_FALSE(job.watch.stall().value().seconds_left);
  job.run(1, 0.01);
  EXPECT_FALSE(job.watch.stall());
}

TEST(StallWatch, CrawlIsAStallOnlyInAJobThatWasFaster) {
  constexpr double of_a_day = 1e-5;
  WatchedJob steady, slowed, hopeless;
  steady.run(1000, of_a_day);
  EXPECT_FALSE(steady.watch.stall());
  slowed.run(50, 0.01);
  slowed.run(50, of_a_day);
  EXPECT_NEAR(slowed.watch.stall().value().seconds_left.value(), 0.5 / of_a_day, 100);
  hopeless.run(50, of_a_day / 100);
  EXPECT_TRUE(hopeless.watch.stall());
}

TEST(StallWatch, QuickFirstStepDoesNotMakeTheRestAStall) {
  WatchedJob job;
  job.run(2, 0.4);
  job.run(30, 1e-4);
  EXPECT_FALSE(job.watch.stall());
}

}  // namespace
}  // namespace epidis
