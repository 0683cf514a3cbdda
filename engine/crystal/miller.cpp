#include "engine/crystal/miller.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "engine/crystal/input_error.h"
#include "engine/crystal/notation.h"

namespace epidis {
namespace {

constexpr std::size_t max_index_digits = 3;
constexpr double max_burgers_index = 10;

/// How one kind of indices is written.
struct Notation {
  std::string_view noun;
  char open;
  char close;
  std::string_view hexagonal_example;
  std::string_view cubic_example;

  [[nodiscard]] std::string suggestion(Structure structure) const {
    return fmt::format("Write it as in \"{}\"", is_hexagonal(structure) ? hexagonal_example : cubic_example);
  }
};

constexpr Notation direction_notation{"direction", '[', ']', "[2-1-10]", "[110]"};
constexpr Notation burgers_notation{"Burgers vector", '[', ']', "1/3[11-20]", "1/2[101]"};
constexpr Notation plane_notation{"plane", '(', ')', "(10-10)", "(110)"};

std::optional<int> consume_integer(std::string_view& text, std::size_t max_digits) {
  const int sign = consume(text, "-") ? -1 : 1;
  std::size_t digits = 0;
  int value = 0;
  for (; digits < std::min(max_digits, text.size()) && is_digit(text[digits]); ++digits) {
    value = 10 * value + (text[digits] - '0');
  }
  text.remove_prefix(digits);
  return digits == 0 ? std::nullopt : std::optional(sign * value);
}

/// Empty if `text` is not a list of indices.
std::vector<int> split_indices(std::string_view text) {
  const bool parted = text.find_first_of(" ,") != std::string_view::npos;
  std::vector<int> indices;
  while (!text.empty()) {
    const auto index = consume_integer(text, parted ? max_index_digits : 1);
    if (!index || (parted && !text.empty() && is_digit(text.front()))) return {};
    indices.push_back(*index);
    text = trimmed(text);
    if (consume(text, ",")) text = trimmed(text);
  }
  return indices;
}

/// "", "-", "2", "1/3" or "a/2".
std::optional<double> parse_factor(std::string_view text) {
  const double sign = consume(text, "-") ? -1 : 1;
  if (text.empty()) return sign;
  const auto numerator = consume(text, "a") ? 1 : consume_integer(text, max_index_digits);
  const auto denominator = consume(text, "/") ? consume_integer(text, max_index_digits) : 1;
  if (!text.empty() || numerator.value_or(0) <= 0 || denominator.value_or(0) <= 0) return std::nullopt;
  return sign * *numerator / *denominator;
}

void check_indices(const std::vector<int>& indices, std::string_view text, Structure structure,
                   const Notation& notation) {
  const bool hexagonal = is_hexagonal(structure);
  if (indices.size() != (hexagonal ? 4 : 3)) {
    throw InputError(fmt::format("\"{}\" has {} indices, but a {} crystal takes {}", text, indices.size(),
                                 hexagonal ? "hexagonal" : "cubic", hexagonal ? 4 : 3),
                     notation.suggestion(structure) + ", with spaces between indices of two digits");
  }
  if (hexagonal && indices[0] + indices[1] + indices[2] != 0) {
    throw InputError(
        fmt::format("the first three indices of \"{}\" do not sum to zero", text),
        fmt::format("After {} and {}, the third must be {}", indices[0], indices[1], -indices[0] - indices[1]));
  }
  if (std::ranges::all_of(indices, [](int index) { return index == 0; })) {
    throw InputError(fmt::format("every index of \"{}\" is zero", text), notation.suggestion(structure));
  }
}

struct Indices {
  double factor = 1;
  std::vector<int> values;
};

Indices parse_indices(std::string_view text, Structure structure, const Notation& notation) {
  const std::string plain = plain_notation(text);
  const std::string_view view = plain;
  const std::size_t open = view.find(notation.open);
  if (open != std::string_view::npos && view.back() == notation.close) {
    const auto factor = parse_factor(trimmed(view.substr(0, open)));
    const std::vector<int> values = split_indices(trimmed(view.substr(open + 1, view.size() - open - 2)));
    if (factor && !values.empty() && (open == 0 || notation.open == '[')) {
      check_indices(values, text, structure, notation);
      return {*factor, values};
    }
  }
  throw InputError(fmt::format("\"{}\" is not a {}", text, notation.noun), notation.suggestion(structure));
}

LatticeVector parse_vector(std::string_view text, Structure structure, const Notation& notation) {
  const auto [factor, n] = parse_indices(text, structure, notation);
  // a3 = -(a1 + a2) removes the third of four indices.
  return {factor * (is_hexagonal(structure) ? Vector3(n[0] - n[2], n[1] - n[2], n[3]) : Vector3(n[0], n[1], n[2]))};
}

bool is_whole(double value) { return std::abs(value - std::round(value)) < 1e-9; }

}  // namespace

LatticeVector parse_direction(std::string_view text, Structure structure) {
  return parse_vector(text, structure, direction_notation);
}

LatticeVector parse_burgers(std::string_view text, Structure structure) {
  const LatticeVector burgers = parse_vector(text, structure, burgers_notation);
  if (!is_lattice_translation(burgers, structure)) {
    throw InputError(fmt::format("\"{}\" is not a lattice vector", text),
                     is_hexagonal(structure) ? R"(Use a perfect dislocation: "1/3[11-20]", "[0001]" or "1/3[11-23]")"
                                             : R"(Use a perfect dislocation, such as "1/2[101]")");
  }
  if (burgers.uvw.cwiseAbs().maxCoeff() > max_burgers_index) {
    throw InputError(fmt::format("\"{}\" spans more than {} unit cells", text, max_burgers_index),
                     burgers_notation.suggestion(structure));
  }
  // Halves are exact in binary, so equal vectors compare equal. Adding zero turns -0 into 0.
  return {(2 * burgers.uvw).array().round() / 2 + 0.0};
}

LatticePlane parse_plane(std::string_view text, Structure structure) {
  const std::vector<int> n = parse_indices(text, structure, plane_notation).values;
  return {Vector3(n[0], n[1], n.back())};
}

bool is_lattice_translation(const LatticeVector& vector, Structure structure) {
  const Vector3& v = vector.uvw;
  if (is_hexagonal(structure)) return is_whole(v.x()) && is_whole(v.y()) && is_whole(v.z());
  return is_whole(2 * v.x()) && is_whole(2 * v.y()) && is_whole(2 * v.z()) && is_whole(v.sum());
}

std::string format_direction(const LatticeVector& direction, Structure structure) {
  const Eigen::Vector3i v = direction.uvw.array().round().cast<int>();
  std::vector<int> indices{v.x(), v.y(), v.z()};
  if (is_hexagonal(structure)) indices = {2 * v.x() - v.y(), 2 * v.y() - v.x(), -v.x() - v.y(), 3 * v.z()};

  int divisor = 0;
  for (const int index : indices) divisor = std::gcd(divisor, index);
  for (int& index : indices) index /= std::max(divisor, 1);
  const bool parted = std::ranges::any_of(indices, [](int index) { return std::abs(index) > 9; });
  return fmt::format("[{}]", fmt::join(indices, parted ? " " : ""));
}

}  // namespace epidis
