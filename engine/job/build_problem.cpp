#include "engine/job/build_problem.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/job/build_layers.h"
#include "engine/job/build_relief.h"
#include "engine/job/build_sample.h"
#include "engine/job/data_warnings.h"
#include "engine/job/overrides.h"
#include "engine/job/range_warnings.h"
#include "engine/sample/etching.h"
#include "engine/sample/line_measures.h"
#include "engine/sample/placement.h"
#include "engine/sample/threading.h"
#include "engine/shape/history.h"

namespace epidis {
namespace {

constexpr int max_points_in_all_lines = 50000;

/// Seen from nearer to z than this, the lines' projected angles say nothing.
constexpr double min_view_angle = 5 * units::degree;

std::vector<Vector3> build_points(const google::protobuf::RepeatedPtrField<v1::Point>& points, const std::string& key,
                                  const Stack& stack) {
  std::vector<Vector3> placed;
  placed.reserve(points.size());
  for (int i = 0; i < points.size(); ++i) {
    const Vector3 point(points[i].x(), points[i].y(), points[i].z());
    placed.push_back(at_key(item_key(key, i), [&] { return place_point(stack, point); }));
  }
  return placed;
}

std::vector<PlacedLine> build_placed_lines(const v1::JobSpec& spec, const Stack& stack, Structure structure) {
  std::vector<PlacedLine> lines;
  int point_count = 0;
  for (int i = 0; i < spec.line_size(); ++i) {
    const v1::LineSpec& line = spec.line(i);
    const std::string key = item_key("line", i);
    const std::string points_key = key + ".points_nm";
    point_count += line.points_nm_size();
    if (point_count > max_points_in_all_lines) {
      throw JobError(points_key, fmt::format("the lines have more than {} points in all", max_points_in_all_lines),
                     "Give only their corners: segments are divided as needed");
    }
    const LatticeVector burgers = at_key(key + ".burgers", [&] { return parse_burgers(line.burgers(), structure); });
    lines.push_back(at_key(points_key, [&] {
      return place_line(stack, burgers, build_points(line.points_nm(), points_key, stack), line.closed());
    }));
    lines.back().pinned = line.pinned();
  }
  return lines;
}

std::array<int, 3> threading_counts(const v1::ThreadingSpec& threading) {
  if (threading.has_count()) return {threading.count().a(), threading.count().c(), threading.count().a_plus_c()};
  const v1::TypeRatio& ratio = threading.ratio();
  if (ratio.a() + ratio.c() + ratio.a_plus_c() == 0) {
    throw JobError("threading.ratio", "every weight is zero", "Write it as in { a = 9, \"a+c\" = 1 }");
  }
  return apportion(threading.total(), {ratio.a(), ratio.c(), ratio.a_plus_c()});
}

/// To within a usual miscut, which tilts every plane a little.
bool has_upright_slip_plane(const PlacedLine& line, const Stack& stack) {
  constexpr double usual_miscut = 6.5 * units::degree;
  const Lattice lattice = stack.slabs.front().material->lattice(stack.temperature);
  return std::ranges::any_of(slip_planes(lattice.structure, line.burgers), [&](const LatticePlane& plane) {
    return std::abs((stack.rotation * lattice.reciprocal(plane).normalized()).z()) < std::sin(usual_miscut);
  });
}

void add_threading_lines(const v1::JobSpec& spec, const Stack& stack, Problem& problem) {
  const v1::ThreadingSpec& given = spec.threading();
  const Threading threading{threading_counts(given), given.depth(), static_cast<std::uint64_t>(spec.seed()),
                            given.direction() == v1::ThreadingSpec::DIRECTION_SLIP_PLANE};
  const std::vector<PlacedLine> lines = at_key(given.has_count() ? "threading.count" : "threading",
                                               [&] { return random_threading_lines(stack, threading, problem.lines); });
  problem.lines.insert(problem.lines.end(), lines.begin(), lines.end());

  const double density = static_cast<double>(lines.size()) * std::pow(units::centimetre / stack.cell_size, 2);
  if (given.has_density() && std::abs(density / given.density() - 1) > 5 * units::percent) {
    problem.warnings.push_back(fmt::format(
        "The threading density is {:.3g} cm^-2, not {:.3g}, because the cell holds a whole number of lines.", density,
        given.density()));
  }
  if (!threading.in_slip_planes && !spec.step().empty() && spec.physics().glide() && !lines.empty() &&
      std::ranges::none_of(lines, [&](const PlacedLine& line) { return has_upright_slip_plane(line, stack); })) {
    problem.warnings.emplace_back(
        "The random lines run along z, which lies in none of their slip planes, so they do not glide and lay misfit "
        "lines as real ones do. Set threading.direction = \"slip_plane\" to start them in those planes.");
  }
}

void check_etches(std::span<const RecipeStep> recipe, const Stack& start, const Problem& problem) {
  double top = start.top();
  for (std::size_t i = 0; i < recipe.size(); ++i) {
    const Step& step = problem.steps[i];
    top += (step.layer ? step.layer->thickness : 0) - step.etch_depth;
    if (step.etch_depth == 0) continue;
    at_key(recipe[i].key + ".etch", [&] {
      start.shape ? check_etched_shape(*problem.sample.shapes->during(i, step.duration), problem.lines)
                  : check_etched_surface(top, problem.sample, problem.lines);
    });
  }
}

/// No segment is longer than an eighth of the cell over `refine`, so straight lines need at least this many nodes.
void check_node_count(const Problem& problem) {
  constexpr double max_nodes = 1e7;
  double height = 0, highest = 0, length = 0;
  for (const Step& step : problem.steps) {
    height += (step.layer ? step.layer->thickness : 0) - step.etch_depth;
    highest = std::max(highest, height);
  }
  for (const PlacedLine& line : problem.lines) {
    length += length_of(line) + highest * top_ends_of(line);
  }
  const double nodes = length * 8 * problem.numerics.refine / problem.sample.cell_size;
  if (nodes <= max_nodes) return;
  throw JobError("",
                 fmt::format("the lines would need {:.0f} million nodes or more, and the limit is 10 million",
                             std::floor(nodes / 1e6)),
                 "Use fewer lines, less growth or a wider cell");
}

/// A forgotten 1/3 or 1/2 still gives a lattice vector, so it cannot be refused.
void warn_of_long_burgers_vector(const v1::JobSpec& spec, Problem& problem) {
  const Structure structure = problem.sample.substrate.structure;
  const int divisor = is_hexagonal(structure) ? 3 : 2;
  for (int i = 0; i < spec.line_size(); ++i) {
    if (!is_lattice_translation({problem.lines[i].burgers.uvw / divisor}, structure)) continue;
    problem.warnings.push_back(
        fmt::format("The Burgers vector {} of line {} is {} times a lattice vector. Is 1/{} missing?",
                    spec.line(i).burgers(), i + 1, divisor, divisor));
    return;
  }
}

Physics build_physics(const v1::PhysicsSpec& physics) {
  const bool self = physics.bulk_diffusion() == v1::PhysicsSpec::BULK_DIFFUSION_SELF;
  return {.elastic = physics.elastic(),
          .glide = physics.glide(),
          .peierls = physics.peierls(),
          .pipe_climb = physics.pipe_climb(),
          .bulk_climb = physics.bulk_climb(),
          .reactions = physics.reactions(),
          .bulk_diffusion = self ? BulkDiffusionReading::self : BulkDiffusionReading::vacancy,
          .extension = physics.extension(),
          .supersaturation = physics.supersaturation()};
}

Vector3 view_direction(const std::string& plane, const Sample& sample) {
  const Lattice lattice = sample.substrate.lattice(room_temperature);
  Vector3 normal = sample.rotation * lattice.reciprocal(parse_plane(plane, lattice.structure)).normalized();
  if (std::abs(normal.z()) > std::cos(min_view_angle)) {
    throw InputError("the plane is all but parallel to the surface, so it shows no inclination",
                     "Give the plane of a cross-section");
  }
  return normal;
}

OutputRequest build_output(const v1::OutputSpec& spec, const Problem& problem) {
  OutputRequest output;
  output.probes = build_points(spec.probes_nm(), "output.probes_nm", final_stack(problem.sample, problem.steps));
  if (spec.has_project_on()) {
    output.view_direction =
        at_key("output.project_on", [&] { return view_direction(spec.project_on(), problem.sample); });
  }
  output.frames = spec.frames();
  return output;
}

void append(std::vector<std::string> more, std::vector<std::string>& warnings) {
  std::ranges::move(more, std::back_inserter(warnings));
}

}  // namespace

Problem build_problem(const v1::JobSpec& spec) {
  const v1::JobSpec job = resolve(spec);
  const std::vector<Override> overrides = read_overrides(job);
  const std::vector<RecipeStep> recipe = written_out_recipe(job);
  const MaterialsInUse used = materials_in_use(job, recipe, overrides);
  Problem problem;
  problem.warnings = unused_override_warnings(job, used, overrides);
  problem.sample = build_sample(job, overrides);
  add_layers_and_steps(job, recipe, overrides, problem);
  add_relief(job, recipe, overrides, problem);

  const Stack start = starting_stack(problem.sample);
  problem.lines = build_placed_lines(job, start, problem.sample.substrate.structure);
  warn_of_long_burgers_vector(job, problem);
  if (job.has_threading()) add_threading_lines(job, start, problem);
  check_etches(recipe, start, problem);

  problem.physics = build_physics(job.physics());
  const bool abm = job.numerics().integrator() == v1::NumericsSpec::INTEGRATOR_ABM;
  const bool fe = start.shape || job.numerics().elastic_solver() == v1::NumericsSpec::ELASTIC_SOLVER_FE;
  const bool plain = job.numerics().stepping() == v1::NumericsSpec::STEPPING_PLAIN;
  problem.numerics = {job.numerics().refine(), abm ? Integrator::abm : Integrator::implicit,
                      fe ? ElasticSolver::fe : ElasticSolver::spectral, plain ? Stepping::plain : Stepping::local};
  check_node_count(problem);
  problem.output = build_output(job.output(), problem);
  append(data_warnings(problem, used, overrides), problem.warnings);
  append(range_warnings(problem), problem.warnings);
  return problem;
}

}  // namespace epidis
