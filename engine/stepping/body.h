#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/checkpoint/archive.h"
#include "engine/stepping/journal.h"
#include "engine/stepping/moment.h"

namespace epidis {

/// The crystal around the lines: its surface, the stress that this adds, and its vacancies. A flat film and a faceted
/// crystal differ in these and in nothing else. Its constructor calls `Journal::begin`, and does nothing that can fail.
class Body {
 public:
  Body() = default;
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;
  virtual ~Body() = default;

  /// Comes before the first time step of each step of the recipe.
  virtual void begin_recipe_step(Network& network, const Moment& now) = 0;
  /// Gives the nodes the vacancies' potential for the coming time step, and returns how long that step may be.
  [[nodiscard]] virtual double prepare_step(Network& network, const Moment& now) = 0;
  /// Whether the vacancies can move lines, in which case every node must take every step.
  [[nodiscard]] virtual bool vacancies_matter() const = 0;
  virtual void diffuse_vacancies(Network& network, const Moment& now, double time_step) = 0;

  /// Removes what has left the crystal, and puts the ends of the lines on its surface.
  virtual void fit_to_surface(Network& network, const Stack& stack) const = 0;

  /// Notes a time step, which makes the image stress that the nodes carry older.
  virtual void age_image_stress(Network& network, const Moment& now, double time_step) = 0;
  /// Solves for it if it is out of date on any node.
  virtual void update_image_stress(Network& network, const Stack& stack) = 0;
  /// See `ImageStress`.
  [[nodiscard]] virtual double exit_radius() const = 0;

  /// Whether it holds work, such as a mesh, that a pause would lose and the next time step could use.
  [[nodiscard]] virtual bool would_go_on() const = 0;
  /// Drops all that a checkpoint does not hold.
  virtual void pause() = 0;
  /// Enters the state at the end of a time step in the journal.
  virtual void record(Network& network, const Moment& now) = 0;

  /// The total stress at each probe, in the journal's state.
  [[nodiscard]] virtual std::vector<Stress> probe_stresses(Network& network) = 0;
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;

  virtual void transfer(OutputArchive& archive) = 0;
  virtual void transfer(InputArchive& archive) = 0;
};

/// `journal` and `media` must outlive these.
[[nodiscard]] std::unique_ptr<Body> make_flat_film(Journal& journal, const Media& media);
[[nodiscard]] std::unique_ptr<Body> make_faceted_crystal(Journal& journal, const Media& media);

}  // namespace epidis
