#pragma once

#include <Eigen/Core>

#include <cmath>
#include <vector>

namespace epidis {

/// Solves a block tridiagonal system by Gauss's elimination with partial pivoting. With the sizes fixed it is several
/// times as fast as LAPACK's banded solver, which spends its time on calls for vectors this short.
template <int Size, int Columns>
class BlockSystem {
 public:
  /// The coefficients of the block of unknowns before, of its own and of the one after, and then the right sides.
  using Rows = Eigen::Matrix<double, Size, 3 * Size + Columns, Eigen::RowMajor>;
  using Values = Eigen::Matrix<double, Eigen::Dynamic, Columns, Columns == 1 ? Eigen::ColMajor : Eigen::RowMajor>;

  explicit BlockSystem(int block_count) : rows(block_count, Rows::Zero()) {}

  /// Spoils `rows`. The solution is not finite if the system is singular.
  [[nodiscard]] Values solve() {
    Window window;
    window.template bottomRows<Size>() = rows.front();
    for (std::size_t block = 0; block < rows.size(); ++block) {
      window.template block<Size, 2 * Size>(0, 0) = window.template block<Size, 2 * Size>(Size, Size);
      window.template block<Size, Size>(0, 2 * Size).setZero();
      window.template topRightCorner<Size, Columns>() = window.template bottomRightCorner<Size, Columns>();
      window.template bottomRows<Size>() = block + 1 < rows.size() ? rows[block + 1] : Rows::Zero();
      eliminate(window);
      rows[block] = window.template topRows<Size>();
    }
    return substituted();
  }

  std::vector<Rows> rows;

 private:
  /// What is left of one block's equations, and the next block's, both from the first block's unknowns on.
  using Window = Eigen::Matrix<double, 2 * Size, 3 * Size + Columns, Eigen::RowMajor>;

  static void eliminate(Window& window) {
    for (int column = 0; column < Size; ++column) {
      int pivot = column;
      for (int row = column + 1; row < 2 * Size; ++row) {
        if (std::abs(window(row, column)) > std::abs(window(pivot, column))) pivot = row;
      }
      const Eigen::Matrix<double, 1, 3 * Size + Columns> unit = window.row(pivot) * (1 / window(pivot, column));
      window.row(pivot) = window.row(column);
      window.row(column) = unit;
      for (int row = column + 1; row < 2 * Size; ++row) {
        if (const double factor = window(row, column); factor != 0) window.row(row) -= factor * unit;
      }
    }
  }

  [[nodiscard]] Values substituted() const {
    const auto count = static_cast<Eigen::Index>(Size * rows.size());
    // Two blocks of zeros follow the last.
    Values values = Values::Zero(count + Eigen::Index{2} * Size, Columns);
    for (Eigen::Index index = count - 1; index >= 0; --index) {
      const Eigen::Index own = index % Size;
      const auto row = rows[index / Size].row(own);
      Eigen::Matrix<double, 1, Columns> value = row.template tail<Columns>();
      // The nearest unknown was the last to be found, so it comes last.
      for (Eigen::Index k = 3 * Size - 1; k > own; --k) value -= row[k] * values.row(index - own + k);
      values.row(index) = value;
    }
    return values.topRows(count);
  }
};

}  // namespace epidis
