#include "client/fit/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/crystal/unicode.h"

namespace epidis::fit {
namespace {

constexpr int panel_width = 520, panel_height = 350;
constexpr double left = 84, right = 500, top = 56, bottom = 296;
constexpr const char* data_colour = "#0072b2";
constexpr const char* model_colour = "#d55e00";

/// Of at most `most` characters.
std::string xml_text(std::string_view text, std::size_t most) {
  std::string xml;
  for (std::size_t count = 1; !text.empty(); ++count) {
    const Character character = take_character(text);
    if (count == most && !text.empty()) return xml + "…";
    const std::string_view bytes = character.bytes();
    const bool allowed = character.is_valid() && !character.is_control() && bytes != "\ufffe" && bytes != "\uffff";
    xml += !allowed ? "?" : bytes == "&" ? "&amp;" : bytes == "<" ? "&lt;" : bytes == ">" ? "&gt;" : bytes;
  }
  return xml;
}

std::string text_at(double x, double y, std::string_view anchor, std::string_view text, std::size_t most = 64) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, xml_text(text, most));
}

std::string line(double x1, double y1, double x2, double y2, std::string_view colour, std::string_view more = "") {
  return fmt::format("<path d='M{:.1f} {:.1f}L{:.1f} {:.1f}' stroke='{}'{}/>\n", x1, y1, x2, y2, colour, more);
}

/// From values to pixels.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<double>& values, double from, double to)
      : axis_(axis), from_(from), to_(to) {
    const auto [least, most] = std::ranges::minmax(values);
    const double span = bent(most) - bent(least);
    const bool flat = span <= 1e-9 * std::abs(bent(most));
    const double margin = !axis.names.empty() ? 0.5 : flat ? std::max(1.0, 0.1 * std::abs(bent(most))) : 0.05 * span;
    low_ = bent(least) - margin;
    high_ = bent(most) + margin;
  }

  [[nodiscard]] double operator()(double value) const {
    return std::lerp(from_, to_, (bent(value) - low_) / (high_ - low_));
  }

  /// Round values, with their labels.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
    const double rough = (high_ - low_) / 6, power = std::pow(10, std::floor(std::log10(rough)));
    double step = power * (rough > 6 * power ? 10 : rough > 2.7 * power ? 5 : rough > 1.2 * power ? 2 : 1);
    if (axis_.logarithmic || !axis_.names.empty()) step = std::ceil(rough);
    std::vector<std::pair<double, std::string>> all;
    for (auto k = std::llround(std::ceil(low_ / step)); static_cast<double>(k) * step <= high_; ++k) {
      const double at = static_cast<double>(k) * step, value = axis_.logarithmic ? std::pow(10, at) : at;
      all.emplace_back(value, axis_.names.empty() ? fmt::format("{:.6g}", value) : axis_.names.at(std::lround(at) - 1));
    }
    return all;
  }

 private:
  [[nodiscard]] double bent(double value) const { return axis_.logarithmic ? std::log10(value) : value; }

  const Axis& axis_;
  double from_;
  double to_;
  double low_ = 0;
  double high_ = 1;
};

std::string marker(Series::Style style, double x, double y, double radius) {
  const bool dot = style == Series::Style::dots;
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='{}' fill='{}' stroke='{}' stroke-width='1.5'/>\n", x, y,
                     dot ? radius : 5, dot ? data_colour : "none", dot ? "none" : model_colour);
}

std::string draw(const Series& series, const Scale& x, const Scale& y) {
  constexpr std::size_t most_marks = 1500, most_with_bars = 60;
  const std::size_t stride = series.marks.size() / most_marks + 1;
  const bool few = series.marks.size() <= most_with_bars;
  const char* const colour = series.style == Series::Style::dots ? data_colour : model_colour;
  std::string svg, path;
  for (std::size_t i = 0; i < series.marks.size(); i += stride) {
    const auto& [at, value, error] = series.marks[i];
    path += fmt::format("{}{:.1f} {:.1f}", i == 0 ? 'M' : 'L', x(at), y(value));
    if (series.style == Series::Style::line) continue;
    if (few && error > 0) svg += line(x(at), y(value - error), x(at), y(value + error), colour);
    svg += marker(series.style, x(at), y(value), few ? 3 : 1.5);
  }
  if (series.style != Series::Style::line) return svg;
  return fmt::format("<path d='{}' fill='none' stroke='{}' stroke-width='2'/>\n", path, colour);
}

std::string draw_axes(const Panel& panel, const Scale& x, const Scale& y) {
  constexpr std::size_t longest_tick = 11;
  std::string svg;
  for (const auto& [value, label] : x.ticks()) {
    svg += line(x(value), top, x(value), bottom, "#e4e4e4") +
           text_at(x(value), bottom + 16, "middle", label, longest_tick);
  }
  for (const auto& [value, label] : y.ticks()) {
    svg += line(left, y(value), right, y(value), "#e4e4e4") + text_at(left - 6, y(value) + 4, "end", label);
  }
  svg += fmt::format("<path d='M{} {}V{}H{}' fill='none' stroke='#444'/>\n", left, top, bottom, right);
  svg += "<g font-weight='bold' font-size='13'>" + text_at(left, 22, "start", panel.title, 54) + "</g>\n";
  svg += text_at((left + right) / 2, bottom + 38, "middle", panel.x.label);
  return svg + "<g transform='rotate(-90)'>" + text_at(-(top + bottom) / 2, 18, "middle", panel.y.label, 44) + "</g>\n";
}

std::string draw_legend(const std::vector<Series>& all) {
  std::string svg;
  double x = left + 6;
  for (const Series& series : all) {
    const bool is_line = series.style == Series::Style::line;
    svg += is_line ? line(x - 6, 40, x + 6, 40, model_colour, " stroke-width='2'") : marker(series.style, x, 40, 3);
    svg += text_at(x + 11, 44, "start", series.label);
    x += 110;
  }
  return svg;
}

std::string draw(const Panel& panel) {
  std::vector<double> xs, ys;
  for (const Series& series : panel.series) {
    for (const auto& [x, y, error] : series.marks) {
      xs.push_back(x);
      ys.insert(ys.end(), {y - error, y + error});
    }
  }
  if (panel.shaded) xs.insert(xs.end(), {panel.shaded->first, panel.shaded->second});
  if (panel.rule) ys.push_back(*panel.rule);
  const Scale x(panel.x, xs, left, right), y(panel.y, ys, bottom, top);
  std::string svg = draw_axes(panel, x, y) + draw_legend(panel.series);
  if (panel.shaded) {
    const double from = x(panel.shaded->first), width = std::max(1.0, x(panel.shaded->second) - from);
    svg += fmt::format("<path d='M{:.1f} {}h{:.1f}V{}H{:.1f}z' fill='{}' opacity='0.15'/>\n", from, top, width, bottom,
                       from, model_colour);
  }
  if (panel.rule) svg += line(left, y(*panel.rule), right, y(*panel.rule), "#444", " stroke-dasharray='5 4'");
  for (const Series& series : panel.series) svg += draw(series, x, y);
  return svg;
}

}  // namespace

std::string to_svg(const std::vector<Panel>& panels) {
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n",
      panel_width * std::min<std::size_t>(panels.size(), 2), panel_height * ((panels.size() + 1) / 2));
  for (std::size_t i = 0; i < panels.size(); ++i) {
    svg += fmt::format("<g transform='translate({} {})'>\n{}</g>\n", panel_width * (i % 2), panel_height * (i / 2),
                       draw(panels[i]));
  }
  return svg + "</svg>\n";
}

}  // namespace epidis::fit
