#include "engine/fields/tetra/recovery.h"

#include <Eigen/Cholesky>

#include <numeric>

namespace epidis::tetra {
namespace {

using Terms = Eigen::Matrix<double, 10, 1>;

/// It holds back the quadratic terms where a few elements, or a thin layer, do not settle them.
constexpr double damping = 1e-5;

Terms terms_at(const Vector3& offset) {
  const double x = offset.x(), y = offset.y(), z = offset.z();
  return (Terms() << 1, x, y, z, x * x, y * y, z * z, y * z, x * z, x * y).finished();
}

Vector3 offset_from(const Tetrahedron& geometry, int corner, const Barycentric& at) {
  return geometry.corners * at - geometry.corners.col(corner);
}

}  // namespace

StrainRecovery::StrainRecovery(const Mesh& mesh, NodalVectors displacements)
    : mesh_(mesh), displacements_(std::move(displacements)), members_(4 * mesh.elements.size()), star_of_(members_) {
  std::vector<std::array<int, 3>> keys;
  keys.reserve(members_.size());
  for (const Element& element : mesh.elements) {
    for (int k = 0; k < 4; ++k) keys.push_back({element.nodes[k], element.part, static_cast<int>(keys.size())});
  }
  std::ranges::sort(keys);
  std::vector<std::size_t> firsts;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (i == 0 || keys[i][0] != keys[i - 1][0] || keys[i][1] != keys[i - 1][1]) firsts.push_back(i);
    members_[i] = keys[i][2];
    star_of_[members_[i]] = static_cast<int>(firsts.size()) - 1;
  }
  stars_ = std::vector<Star>(firsts.size());
  firsts.push_back(keys.size());
  for (std::size_t i = 0; i < stars_.size(); ++i)
    std::tie(stars_[i].first, stars_[i].end) = std::pair(firsts[i], firsts[i + 1]);
}

Strain StrainRecovery::unsmoothed_at(const Place& place) const {
  const Element& element = mesh_.elements[place.element];
  const ByNode gradients = mesh_.geometry(element).gradients(place.at);
  Matrix3 distortion = Matrix3::Zero();
  for (int k = 0; k < 10; ++k) distortion += displacements_[element.nodes[k]] * gradients.col(k).transpose();
  return (distortion + distortion.transpose()) / 2;
}

StrainRecovery::Fit StrainRecovery::fit_to(const Star& star) const {
  const std::span<const int> members = std::span(members_).subspan(star.first, star.end - star.first);
  Fit fit{0, Eigen::Matrix<double, 10, 6>::Zero()};
  for (const int member : members)
    fit.radius = std::max(fit.radius, mesh_.geometry(mesh_.elements[member / 4]).longest_edge());
  Eigen::Matrix<double, 10, 10> normal = Eigen::Matrix<double, 10, 10>::Zero();
  for (const int member : members) {
    const Tetrahedron geometry = mesh_.geometry(mesh_.elements[member / 4]);
    for (int k = 0; k < 4; ++k) {
      const Terms terms = terms_at(offset_from(geometry, member % 4, gauss_point(k)) / fit.radius);
      normal += geometry.volume * terms * terms.transpose();
      fit.coefficients += geometry.volume * terms * to_voigt(unsmoothed_at({member / 4, gauss_point(k)})).transpose();
    }
  }
  normal.diagonal().tail<6>().array() += damping * normal(0, 0);
  fit.coefficients = normal.ldlt().solve(fit.coefficients).eval();
  return fit;
}

Strain StrainRecovery::at(const Place& place) const {
  const Tetrahedron geometry = mesh_.geometry(mesh_.elements[place.element]);
  Voigt blend = Voigt::Zero();
  for (int corner = 0; corner < 4; ++corner) {
    Star& star = stars_[star_of_[4 * place.element + corner]];
    std::call_once(star.fitted, [&] { star.fit = std::make_unique<Fit>(fit_to(star)); });
    const Terms terms = terms_at(offset_from(geometry, corner, place.at) / star.fit->radius);
    blend += place.at[corner] * star.fit->coefficients.transpose().lazyProduct(terms);
  }
  return from_voigt(blend);
}

}  // namespace epidis::tetra
