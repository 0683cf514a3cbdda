#pragma once

#include <memory>
#include <string>

#include "engine/driving/journal.h"

namespace epidis {

/// Moves the lines through the recipe, from wherever its `Journal` stands, and settles each state that it reaches
/// there. Its constructor calls `Journal::begin`, and leaves all work that can fail or take long to `advance`.
class Driver {
 public:
  Driver() = default;
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  virtual ~Driver() = default;

  /// Does the least work after which it can be saved.
  virtual void advance() = 0;

  /// What it needs beyond the journal to go on bit for bit. See working_state.h. It must be able to go on without.
  [[nodiscard]] virtual std::string save() = 0;
  virtual void restore(const std::string& working_state) = 0;

  /// The total stress at each probe, in the journal's state.
  [[nodiscard]] virtual std::vector<Stress> probe_stresses() = 0;
  /// Those that the journal's tally does not imply. It may be called after `advance` has thrown.
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
};

/// For a film with a flat surface. `journal` must outlive it.
[[nodiscard]] std::unique_ptr<Driver> make_flat_driver(Journal& journal);

/// For a crystal with islands, pits or a mask.
[[nodiscard]] std::unique_ptr<Driver> make_facet_driver(Journal& journal);

}  // namespace epidis
