#include "server/worker/progress_board.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/long_task.h"
#include "server/common/amounts.h"

namespace epidis {

ProgressBoard::ProgressBoard(const worker::v1::Assignment& assignment, double patience)
    : patience_(patience), stalls_(patience) {
  *latest_.mutable_attempt() = assignment.attempt();
  // A stall while the checkpoint loads must not set the progress back. A continued job's first is of another's end.
  const worker::v1::CheckpointInfo& checkpoint = assignment.checkpoint();
  if (checkpoint.has_frame() && (assignment.continued_job_id().empty() || checkpoint.progress() < 1)) {
    latest_.set_progress(checkpoint.progress());
    *latest_.mutable_frame() = checkpoint.frame();
  }
  stalls_.record(0, latest_.progress());
}

void ProgressBoard::post(double fraction, v1::Frame frame, std::string place, std::string hindrance) {
  const std::lock_guard lock(mutex_);
  if (const std::int64_t steps = frame.steps() - latest_.frame().steps(); post_time_ && steps > 0) {
    time_step_ = (frame.time_s() - latest_.frame().time_s()) / static_cast<double>(steps);
  }
  latest_.set_progress(std::clamp(fraction, 0.0, 1.0));
  *latest_.mutable_frame() = std::move(frame);
  place_ = std::move(place);
  hindrance_ = std::move(hindrance);
  has_news_ = post_time_.has_value();
  if (!post_time_) {
    // Setting up says nothing of the pace.
    stalls_ = StallWatch(patience_);
    stalls_.record(now(), latest_.progress());
    time_left_.record(now(), latest_.progress());
  }
  post_time_ = now();
}

void ProgressBoard::post_preview(std::string json) {
  const std::lock_guard lock(mutex_);
  latest_.set_preview_json(std::move(json));
}

std::optional<worker::v1::ReportProgressRequest> ProgressBoard::take_due_report() {
  const std::lock_guard lock(mutex_);
  stalls_.record(now(), latest_.progress());
  if (post_time_) time_left_.record(now(), latest_.progress());
  const std::optional<Stall>& stall = stalls_.stall();
  const bool was_stalled = !latest_.outlook().stall().empty();
  const bool stall_has_aged = stall && now() - report_time_ >= patience_ / 4;
  if (stall.has_value() == was_stalled && !(reports_.due() && (has_news_ || stall_has_aged))) return std::nullopt;

  worker::v1::Outlook& outlook = *latest_.mutable_outlook();
  outlook.Clear();
  if (stall) outlook.set_stall(describe(*stall));
  // Beyond a century a figure says no more than the stall does.
  constexpr double longest = 100 * 365 * 86400.0;
  const std::optional<double> left = stall ? stall->seconds_left : time_left_.seconds();
  if (left && *left > 0 && *left < longest) outlook.set_time_left_s(*left);
  reports_.done();
  report_time_ = now();
  has_news_ = false;
  worker::v1::ReportProgressRequest report = latest_;
  latest_.clear_preview_json();
  return report;
}

double ProgressBoard::now() const { return Seconds(std::chrono::steady_clock::now() - start_).count(); }

std::string ProgressBoard::describe(const Stall& stall) const {
  std::string text = fmt::format("Stalled for {} {}.", format_duration(std::ceil(stall.seconds)), place_);
  if (const double silence = now() - post_time_.value_or(now()); silence > patience_ / 2) {
    text += fmt::format(" One piece of its work has taken {} so far.", format_duration(std::ceil(silence)));
  } else if (time_step_) {
    text += fmt::format(" Its latest time steps were {:.2g} s long.", *time_step_);
  }
  if (const char* task = LongTask::current()) text += fmt::format(" The engine is busy with {}.", task);
  return hindrance_.empty() ? text : text + ' ' + hindrance_;
}

}  // namespace epidis
