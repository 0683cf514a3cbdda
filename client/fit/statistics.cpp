#include "client/fit/statistics.h"

#include <bit>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>

namespace epidis::fit {

double student_95(double degrees_of_freedom) { return quantile(boost::math::students_t(degrees_of_freedom), 0.975); }

double chance_of(double chi_square, double degrees_of_freedom) {
  return cdf(complement(boost::math::chi_squared(degrees_of_freedom), chi_square));
}

double normal_quantile(double share) { return quantile(boost::math::normal(), share); }

std::vector<std::vector<double>> spread_points(std::size_t count, std::size_t dimensions) {
  const double half_part = 0.5 / static_cast<double>(std::bit_ceil(count));
  std::vector<std::vector<double>> points(count, std::vector<double>(dimensions, half_part));
  boost::random::sobol sequence(dimensions);
  // Boost leaves out the first point, which is the origin.
  for (std::size_t i = 1; i < count; ++i) {
    for (double& coordinate : points[i]) coordinate += std::ldexp(static_cast<double>(sequence()), -64);
  }
  return points;
}

}  // namespace epidis::fit
