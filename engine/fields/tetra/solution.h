#pragma once

#include "engine/fields/tetra/meshing.h"
#include "engine/fields/tetra/recovery.h"

namespace epidis::tetra {

/// A displacement on a mesh.
class MeshSolution final : public Solution {
 public:
  MeshSolution(std::shared_ptr<const FittedMesh> fitted, std::vector<Solid> solids, NodalVectors displacements,
               const Effort& effort);

  [[nodiscard]] Strain strain(const Vector3& point, int layer) const override;
  [[nodiscard]] std::vector<Matrix3> stress_integrals(const LineField& lines) const override;
  [[nodiscard]] bool coarsened() const override { return fitted_->coarsened; }
  [[nodiscard]] const Effort& effort() const override { return effort_; }

 private:
  /// A weighted sum of the whole strain in one layer.
  struct Mean {
    Strain sum = Strain::Zero();
    double weight = 0;

    void add(const Strain& strain, double with_weight) {
      sum += with_weight * strain;
      weight += with_weight;
    }
  };

  [[nodiscard]] std::vector<Mean> means_over_elements(const LineField& lines) const;
  [[nodiscard]] Mean mean_over_thin_layer(int layer, const LineField& lines) const;

  std::shared_ptr<const FittedMesh> fitted_;
  std::vector<Solid> solids_;
  StrainRecovery recovery_;
  Effort effort_;
};

}  // namespace epidis::tetra
