#pragma once

namespace epidis {

/// The temperature at which tabulated lattice parameters hold.
inline constexpr double room_temperature = 300;

/// One lattice parameter against temperature. Its coefficient of expansion is
///   plateau · (Debye heat capacity as a fraction of its limit) + slope · T − plateau · e^(−decay (T − onset)).
/// The first term alone is the fit for nitrides. With a Debye temperature of zero the three make Okada's for silicon.
struct LatticeParameter {
  double at_room_temperature = 0;
  double plateau = 0;
  double debye_temperature = 0;
  double slope = 0;
  double onset = 0;
  double decay = 0;  ///< Zero leaves the last term out.

  [[nodiscard]] double at(double temperature) const;
};

}  // namespace epidis
