#include "engine/fields/spectral/layered.h"

#include <algorithm>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/fields/spectral/lane_parts.h"

namespace epidis::spectral {
namespace {

using Layer = LayeredModes::Layer;
using Modes = LayeredModes::Modes;

EPIDIS_FOR_EACH_INSTRUCTION_SET Triple times(const Block& matrix, const Triple& vector) {
  Triple product;
  for (int i = 0; i < 3; ++i) {
    product[i] = matrix[i][0] * vector[0] + matrix[i][1] * vector[1] + matrix[i][2] * vector[2];
  }
  return product;
}

EPIDIS_FOR_EACH_INSTRUCTION_SET Block product(const Block& a, const Block& b) {
  Block result;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) result[i][j] = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
  }
  return result;
}

/// a + sign × conj(b).
EPIDIS_FOR_EACH_INSTRUCTION_SET Block plus_conjugate(const Block& a, double sign, const Block& b) {
  Block result;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) result[i][j] = a[i][j] + conj(b[i][j]) * sign;
  }
  return result;
}

Block conjugate(const Block& a) { return plus_conjugate({}, 1, a); }
Block difference(const Block& a, const Block& b) { return plus_conjugate(a, -1, conjugate(b)); }

EPIDIS_FOR_EACH_INSTRUCTION_SET Block inverted(const Block& a) {
  Block result;
  for (int i = 0; i < 3; ++i) {
    const Triple &next = a[(i + 1) % 3], &last = a[(i + 2) % 3];
    for (int j = 0; j < 3; ++j) {
      result[j][i] = next[(j + 1) % 3] * last[(j + 2) % 3] - next[(j + 2) % 3] * last[(j + 1) % 3];
    }
  }
  const Complex scale = inverse(a[0][0] * result[0][0] + a[0][1] * result[1][0] + a[0][2] * result[2][0]);
  for (Triple& row : result) {
    for (Complex& entry : row) entry = entry * scale;
  }
  return result;
}

template <class V>
[[gnu::always_inline]] inline ComplexOf<V> exponent(const ComplexOf<V>& rate, double height, const V& phase) {
  return {rate.re * height, rate.im * height + phase};
}

/// Each wave with a lateral phase, after it has risen by `height`.
template <class V>
[[gnu::always_inline]] inline TripleOf<V> risen(const TripleOf<V>& rates, double height, const V& phase) {
  TripleOf<V> values;
  values[0] = exp(exponent(rates[0], height, phase));
  if (height == 0) return {values[0], values[0], values[0]};
  values[1] = exp(exponent(rates[1], height, phase));
  values[2] = exp(exponent(rates[2], height, phase));
  return values;
}

/// The mean of e^(tz) for t from 0 to 1.
template <class V>
[[gnu::always_inline]] inline ComplexOf<V> mean_exp(ComplexOf<V> z) {
  // Re z is never positive, so this keeps clear of 0/0.
  z.re -= 1e-8;
  ComplexOf<V> change = exp(z);
  change.re -= 1;
  return change * inverse(z);
}

/// Sets `crossing`, and returns the rising waves at the top for each falling wave there.
EPIDIS_FOR_EACH_INSTRUCTION_SET Block echo_in(Layer& layer) {
  layer.crossing = risen(layer.rates, layer.top - layer.bottom, Lanes{});
  Block echo;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) echo[i][j] = layer.crossing[i] * layer.reflection[i][j] * conj(layer.crossing[j]);
  }
  return echo;
}

/// Needs the layer's own reflection, and gives the layer above, if there is one, its own.
void eliminate(Layer& layer, Layer* above) {
  const Waves& own = *layer.waves;
  const Block echo = std::isfinite(layer.bottom) ? echo_in(layer) : Block{};
  layer.top_slopes = plus_conjugate(product(own.slopes, echo), 1, own.slopes);
  const Block top_tractions = plus_conjugate(product(own.tractions, echo), 1, own.tractions);
  if (above == nullptr) {
    layer.top_response = inverted(difference({}, top_tractions));
    return;
  }
  const Waves& next = *above->waves;
  layer.top_response = inverted(difference(product(next.impedance, layer.top_slopes), top_tractions));
  above->transmission =
      product(layer.top_response, plus_conjugate(product(next.impedance, conjugate(next.slopes)), -1, next.tractions));
  above->reflection =
      product(next.inverse_slopes, plus_conjugate(product(layer.top_slopes, above->transmission), -1, next.slopes));
}

/// The waves that lines in an infinite crystal send to a plane. Those from above are held as their conjugates.
template <class V>
struct ArrivalsOf {
  TripleOf<V> from_below{};
  TripleOf<V> from_above{};
};
using Arrivals = ArrivalsOf<Lanes>;

/// Integrates in closed form along a straight piece that lies on one side of the plane.
template <class V>
[[gnu::always_inline]] inline void add_piece(const Part<V>& part, const Modes& modes, const Layer& layer, double plane,
                                             const Vector3& start, const Vector3& end, const Vector3& burgers,
                                             ArrivalsOf<V>& arrivals) {
  const bool above = start.z() + end.z() >= 2 * plane;
  const double side = above ? 1 : -1;
  const Vector3 chord = end - start;
  // From the near end outward, so that the exponential decays.
  const double outward = side * chord.z() >= 0 ? 1 : -1;
  const Vector3& near = outward > 0 ? start : end;
  const V kx = part(modes.kx), ky = part(modes.ky);
  const TripleOf<V> rates = part(layer.rates);
  const V phase = kx * (side * near.x()) + ky * (side * near.y());
  const V turn = kx * (side * outward * chord.x()) + ky * (side * outward * chord.y());
  const TripleOf<V> first = risen(rates, std::abs(near.z() - plane), phase);

  const V level = (kx * chord.y() - ky * chord.x()) * part(modes.inverse_length) * -side;
  const double upright = chord.z() * -side;
  TripleOf<V>& sums = above ? arrivals.from_above : arrivals.from_below;
  ComplexOf<V> mean{};
  for (int a = 0; a < 3; ++a) {
    if (a == 0 || chord.z() != 0) mean = mean_exp(exponent(rates[a], std::abs(chord.z()), turn));
    const TripleOf<V> l = part(layer.waves->from_level[a]), u = part(layer.waves->from_upright[a]);
    const ComplexOf<V> strength = (l[0] * burgers.x() + l[1] * burgers.y() + l[2] * burgers.z()) * level +
                                  (u[0] * burgers.x() + u[1] * burgers.y() + u[2] * burgers.z()) * upright;
    sums[a] = sums[a] + strength * first[a] * mean;
  }
}

/// As if all space were the crystal of `layer`, which is how the direct field has it.
Arrivals arrivals_at(const Modes& modes, const Layer& layer, double plane, const Tile& tile, std::size_t index) {
  Arrivals all;
  in_parts([&]<class V>(const Part<V>& part) __attribute__((always_inline)) {
    ArrivalsOf<V> arrivals;
    for (const auto& [path, source] : tile.approaches[index - tile.first_plane]) {
      if (path > modes.depth) break;
      const auto& [start, end, burgers] = tile.sources[source];
      const bool crosses = (start.z() - plane) * (end.z() - plane) < 0;
      const std::array<Vector3, 3> corners{start, crosses ? point_at_height(start, end, plane) : end, end};
      for (int i = 0; i < (crosses ? 2 : 1); ++i)
        add_piece(part, modes, layer, plane, corners[i], corners[i + 1], burgers, arrivals);
    }
    part.set(all.from_below, arrivals.from_below);
    part.set(all.from_above, arrivals.from_above);
  });
  return all;
}

/// The slope or the traction of the arriving waves, by their `columns`.
EPIDIS_FOR_EACH_INSTRUCTION_SET Triple state_of(const Block& columns, const Arrivals& arrivals) {
  Triple state{};
  for (int a = 0; a < 3; ++a) {
    const Complex even = arrivals.from_below[a] + arrivals.from_above[a];
    const Complex odd = arrivals.from_below[a] - arrivals.from_above[a];
    for (int i = 0; i < 3; ++i) {
      state[i].re += columns[i][a].re * even.re - columns[i][a].im * even.im;
      state[i].im += columns[i][a].re * odd.im + columns[i][a].im * odd.re;
    }
  }
  return state;
}

/// Starts the waves that cancel the direct field's jump at a plane, as if nothing came back from the planes above.
EPIDIS_FOR_EACH_INSTRUCTION_SET void start_waves(const Modes& modes, std::span<Layer> layers, const Tile& tile,
                                                 std::size_t plane) {
  if (plane == 0) {
    Layer& layer = layers[0];
    const Triple traction = state_of(layer.waves->tractions, arrivals_at(modes, layer, layer.bottom, tile, plane));
    layer.rising = times(modes.bottom_response, Triple{} - traction);
    return;
  }
  Layer& lower = layers[plane - 1];
  Arrivals under = arrivals_at(modes, lower, lower.top, tile, plane);
  under.from_below = under.from_below + lower.crossing * lower.rising;
  const Triple traction = state_of(lower.waves->tractions, under);
  if (plane == layers.size()) {
    lower.falling = times(lower.top_response, traction);
    return;
  }
  Layer& upper = layers[plane];
  const Arrivals over = arrivals_at(modes, upper, lower.top, tile, plane);
  const Triple gap = state_of(lower.waves->slopes, under) - state_of(upper.waves->slopes, over);
  const Triple force = traction - state_of(upper.waves->tractions, over) - times(upper.waves->impedance, gap);
  lower.falling = times(lower.top_response, force);
  upper.rising = times(upper.waves->inverse_slopes, gap + times(lower.top_slopes, lower.falling));
}

/// Adds what the falling waves do on their way down, and gives the amplitudes their weight in the band.
EPIDIS_FOR_EACH_INSTRUCTION_SET void pass_down(const Modes& modes, std::span<Layer> layers) {
  for (std::size_t i = layers.size(); i-- > 0;) {
    Layer& layer = layers[i];
    if (std::isfinite(layer.bottom)) {
      const Triple arriving = conj(layer.crossing) * layer.falling;
      layer.rising = layer.rising + times(layer.reflection, arriving);
      if (i > 0) layers[i - 1].falling = layers[i - 1].falling + times(layer.transmission, arriving);
    }
    for (int a = 0; a < 3; ++a) {
      layer.rising[a] = layer.rising[a] * modes.weight;
      layer.falling[a] = layer.falling[a] * modes.weight;
    }
  }
}

/// The sums of neighbouring lanes, of `a` and then of `b`. Three rounds of this total eight vectors at once.
[[gnu::always_inline]] inline Lanes pair_sums(const Lanes& a, const Lanes& b) {
  return __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14) +
         __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
}

[[gnu::always_inline]] inline HalfLanes pair_sums(const HalfLanes& a, const HalfLanes& b) {
  return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
}

[[gnu::always_inline]] inline void add_totals(const Lanes& xx_yy, const Lanes& zz_yz, const Lanes& xz_xy,
                                              Lanes& voigt) {
  voigt += pair_sums(pair_sums(xx_yy, zz_yz), pair_sums(xz_xy, xz_xy));
}

[[gnu::always_inline]] inline void add_totals(const HalfLanes& xx_yy, const HalfLanes& zz_yz, const HalfLanes& xz_xy,
                                              Lanes& voigt) {
  const Part<HalfLanes> front{0}, back{lane_count / 2};
  front.set(voigt, front(voigt) + pair_sums(xx_yy, zz_yz));
  back.set(voigt, back(voigt) + pair_sums(xz_xy, xz_xy));
}

template <class V>
[[gnu::always_inline]] inline V real_dot(const TripleOf<V>& a, const TripleOf<V>& b) {
  return a[0].re * b[0].re - a[0].im * b[0].im + a[1].re * b[1].re - a[1].im * b[1].im + a[2].re * b[2].re -
         a[2].im * b[2].im;
}

template <class V>
[[gnu::always_inline]] inline void add_waves_at(const Part<V>& part, const Modes& modes, const Layer& layer,
                                                const Vector3& point, StressSum& sum) {
  const double height = point.z() - layer.bottom, depth = layer.top - point.z();
  if (std::min(height, depth) > modes.depth) return;
  const V phase = part(modes.kx) * point.x() + part(modes.ky) * point.y();
  const TripleOf<V> rates = part(layer.rates);
  // Only the real part counts, so a falling wave may be replaced by its conjugate, which has a rising one's stress.
  TripleOf<V> amplitudes{};
  if (height <= modes.depth) amplitudes = part(layer.rising) * risen(rates, height, phase);
  if (depth <= modes.depth) amplitudes = amplitudes + conj(part(layer.falling)) * risen(rates, depth, -phase);
  const Block &flat = layer.waves->in_plane, &normal = layer.waves->tractions;
  add_totals(pair_sums(real_dot(part(flat[0]), amplitudes), real_dot(part(flat[1]), amplitudes)),
             pair_sums(real_dot(part(normal[2]), amplitudes), real_dot(part(normal[1]), amplitudes)),
             pair_sums(real_dot(part(normal[0]), amplitudes), real_dot(part(flat[2]), amplitudes)), sum.voigt);
}

void add_waves(const Modes& modes, std::span<const Layer> layers, std::span<const Target> targets,
               std::span<StressSum> sums) {
  in_parts([&](const auto& part) __attribute__((always_inline)) {
    for (std::size_t i = 0; i < targets.size(); ++i)
      add_waves_at(part, modes, layers[targets[i].region], targets[i].position, sums[i]);
  });
}

}  // namespace

LayeredModes::LayeredModes(std::span<const Region> regions, std::span<const WaveTable* const> tables,
                           double slowest_decay, const Band& band, std::size_t batch)
    : layers_(regions.size()) {
  const ModeBatch& lattice = mode_lattice()[batch];
  const double spacing = 2 * std::numbers::pi / band.period;
  const Lanes length = spacing * lattice.length;
  modes_.kx = spacing * lattice.x;
  modes_.ky = spacing * lattice.y;
  modes_.inverse_length = 1 / length;
  modes_.depth = band.precision.spent_exponent / (length[0] * slowest_decay);
  for (int lane = 0; lane < lane_count; ++lane) {
    // Twice, for the mode at −k.
    modes_.weight[lane] = 2 * band.weight(length[lane]) / (band.period * band.period);
  }
  for (std::size_t i = 0; i < layers_.size(); ++i) {
    layers_[i].bottom = regions[i].bottom;
    layers_[i].top = regions[i].top;
    layers_[i].waves = &tables[i]->batches[batch];
    for (int a = 0; a < 3; ++a) layers_[i].rates[a] = Complex{Lanes{}, length} * layers_[i].waves->roots[a];
  }

  if (Layer& lowest = layers_.front(); std::isfinite(lowest.bottom)) {
    modes_.bottom_response = inverted(lowest.waves->tractions);
    lowest.reflection = product(modes_.bottom_response, plus_conjugate({}, -1, lowest.waves->tractions));
  }
  for (std::size_t i = 0; i < layers_.size(); ++i) {
    eliminate(layers_[i], i + 1 < layers_.size() ? &layers_[i + 1] : nullptr);
  }
}

void LayeredModes::add_stress(const Tile& tile, std::span<StressSum> sums) {
  if (tile.shortest_path > modes_.depth) return;
  // Nothing comes from the planes beyond the tile's, which are out of reach.
  const std::size_t end_plane = tile.first_plane + tile.approaches.size();
  const std::size_t lowest = std::max<std::size_t>(tile.first_plane, 1) - 1;
  const std::span<Layer> layers = std::span(layers_).subspan(lowest, std::min(end_plane, layers_.size()) - lowest);
  layers.front().rising = {};
  layers.back().falling = {};
  for (std::size_t plane = tile.first_plane; plane < end_plane; ++plane) start_waves(modes_, layers_, tile, plane);
  pass_down(modes_, layers);
  add_waves(modes_, layers_, tile.targets, sums);
}

}  // namespace epidis::spectral
