#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace epidis::fit {

struct Mark {
  double x = 0;
  double y = 0;
  double error = 0;  ///< Half the length of a vertical bar.
};

struct Series {
  /// Dots are measurements or trials. Rings and lines are the simulation at the best values.
  enum class Style { dots, rings, line };

  std::string label;
  Style style = Style::dots;
  std::vector<Mark> marks{};
};

struct Axis {
  std::string label;
  bool logarithmic = false;
  std::vector<std::string> names{};  ///< With these, the axis counts things from 1.
};

struct Panel {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series{};
  std::optional<std::pair<double, double>> shaded{};  ///< A range of x.
  std::optional<double> rule{};                       ///< The y of a dashed line.
};

/// One SVG picture of the panels, two in a row. All marks must be finite, and positive on a logarithmic axis.
[[nodiscard]] std::string to_svg(const std::vector<Panel>& panels);

}  // namespace epidis::fit
