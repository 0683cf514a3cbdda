#include "engine/rank_team.h"

#include "engine/fields/fe/multigrid.h"
#include "engine/fields/process_tuning.h"
#include "engine/fields/ranks.h"
#include "engine/fields/shared_sum.h"
#include "engine/fields/tetra/equations.h"

namespace epidis {
namespace {

void join(const Summons& summons) {
  try {
    if (summons.task == Task::solve_bricks) fe::join_multigrid(summons.request);
    if (summons.task == Task::solve_tetrahedra) tetra::join_solve(summons.request);
    if (summons.task == Task::sum_lines) join_sum(summons.request);
  } catch (const FailedTogether&) {
    return;  // The first rank reports it.
  } catch (const Interrupted&) {
    return;
  }
}

void help() {
  tune_process();
  for (Summons summons; (summons = await_summons()).task != Task::leave;) join(summons);
}

void dismiss_helpers() {
  if (rank_count() > 1) summon(Task::leave);
}

}  // namespace

void lead_or_help(const std::function<void()>& lead) {
  start_ranks();
  if (own_rank() != 0) return in_step_with_ranks(help);
  try {
    lead();
  } catch (...) {
    dismiss_helpers();
    throw;
  }
  dismiss_helpers();
}

}  // namespace epidis
