#include <algorithm>
#include <optional>

#include "engine/analysis/analysis.h"
#include "engine/driving/driver.h"
#include "engine/driving/working_state.h"
#include "engine/fields/probes.h"
#include "engine/scheduling/schedule.h"

namespace epidis {
namespace {

class FlatDriver final : public Driver {
 public:
  explicit FlatDriver(Journal& journal)
      : journal_(journal),
        problem_(journal.problem()),
        media_(problem_),
        images_(media_, problem_.numerics.refine, problem_.numerics.elastic_solver),
        vacancies_(problem_),
        network_(journal.record().lines) {
    if (journal.has_begun()) {
      vacancies_.restore(journal.record().vacancies, journal.stack());
    } else {
      journal.begin(frame_of(journal.stack()), vacancies_.state());
    }
  }

  void advance() override {
    if (!schedule_) begin_step();
    const Moment now = moment();
    if (!schedule_->in_interval()) vacancies_.prepare(network_, now.stack, now.step_index, now.elapsed);
    const double limit = std::min(journal_.next_stop(), now.elapsed + vacancies_.longest_step());
    const std::optional<Interval> interval = schedule_->run_round(limit, !vacancies_.matters());
    journal_.tally().coarsened |= images_.coarsened();
    if (!interval) return;

    const Moment& end = interval->end;
    vacancies_.advance(network_, interval->emissions, end.stack, interval->length);
    journal_.settle(end.elapsed, network_, end.stack, frame_of(end.stack), vacancies_.state());
    if (journal_.record().step != end.step_index) schedule_.reset();
  }

  [[nodiscard]] std::string save() override { return write_working_state(media_, *this); }
  void restore(const std::string& working_state) override { read_working_state(working_state, media_, *this); }

  template <class Archive>
  void serialize(Archive& archive) {
    bool in_step = schedule_.has_value();
    archive(network_, images_, vacancies_, in_step);
    if (in_step && !schedule_) make_schedule();
    if (schedule_) archive(*schedule_);
  }

  [[nodiscard]] std::vector<Stress> probe_stresses() override {
    const std::vector<Vector3>& points = problem_.output.probes;
    const Stack& stack = journal_.stack();
    ProbeStresses found = dislocation_stress(problem_.physics.elastic ? network_ : Network(), stack, media_,
                                             problem_.numerics.refine, points, problem_.numerics.elastic_solver);
    journal_.tally().coarsened |= found.coarsened;
    for (std::size_t i = 0; i < points.size(); ++i) found.stresses[i] += stack.slab_at(points[i].z()).stress;
    return std::move(found.stresses);
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return vacancies_.warnings(); }

 private:
  [[nodiscard]] Moment moment() const { return {problem_, media_, journal_.record().step, journal_.record().elapsed}; }

  void begin_step() {
    set_temperature(network_, problem_.sample, moment().stack.temperature);
    for (Line& line : network_) {
      for (Node& node : line.nodes) node.repose = {};
    }
    images_.restart();
    make_schedule();
  }

  void make_schedule() { schedule_.emplace(network_, moment(), images_, journal_.tally()); }

  [[nodiscard]] Frame frame_of(const Stack& stack) const {
    Frame frame = analyse_frame(network_, stack, problem_);
    frame.supersaturation = vacancies_.mean_supersaturation(stack);
    return frame;
  }

  Journal& journal_;
  const Problem& problem_;
  Media media_;
  ImageStress images_;
  VacancyField vacancies_;
  Network network_;
  std::optional<Schedule> schedule_;  ///< For the step of the recipe that is under way.
};

}  // namespace

std::unique_ptr<Driver> make_flat_driver(Journal& journal) { return std::make_unique<FlatDriver>(journal); }

}  // namespace epidis
