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
constexpr Notation family_notation{"family of planes", '{', '}', "{10-11}", "{111}"};

/// Negative with a minus before it, or with a bar over every digit.
std::optional<int> consume_integer(std::string_view& text, std::size_t max_digits) {
  const bool minus = consume(text, "-");
  std::size_t digits = 0, bars = 0;
  int value = 0;
  for (; digits < max_digits && !text.empty() && is_digit(text.front()); ++digits) {
    value = 10 * value + (text.front() - '0');
    text.remove_prefix(1);
    if (consume(text, overbar)) ++bars;
  }
  if (digits == 0 || (bars > 0 && (minus || bars != digits))) return std::nullopt;
  return minus || bars > 0 ? -value : value;
}

/// Turns LaTeX's "\bar{1}" and "\overline{1}" into a digit with a bar. Empty if one is not closed.
std::string without_latex(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    if (consume(text, "\\bar{") || consume(text, "\\overline{")) {
      for (const char digit : consume_while(text, is_digit)) plain += digit + std::string(overbar);
      if (!consume(text, "}")) return "";
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
  }
  return plain;
}

/// Empty if `text` is not a list of indices.
std::vector<int> split_indices(std::string_view text) {
  const bool parted = text.find_first_of(" ,;") != std::string_view::npos;
  std::vector<int> indices;
  while (!text.empty()) {
    const auto index = consume_integer(text, parted ? max_index_digits : 1);
    if (!index || (parted && !text.empty() && is_digit(text.front()))) return {};
    indices.push_back(*index);
    text = trimmed(text);
    if (consume(text, ",") || consume(text, ";")) text = trimmed(text);
  }
  return indices;
}

/// "", "-", "2", "1/3", "(1/3)", "a/2" or "1/2 a0". The lattice parameter, which may be c if `along_c`, counts as 1.
std::optional<double> parse_factor(std::string_view text, bool along_c) {
  const auto skip = [&](std::string_view token) {
    const bool found = consume(text, token);
    text = trimmed(text);
    return found;
  };
  const auto skip_parameter = [&] {
    return skip("a0") || skip("a") || skip("A") || (along_c && (skip("c") || skip("C")));
  };
  const auto take_number = [&] { return consume_integer(text, max_index_digits).value_or(0); };

  const double sign = skip("-") ? -1 : 1;
  if (text.empty() || (sign > 0 && skip("+") && text.empty())) return sign;
  const bool bracketed = skip("(");
  const bool leading_parameter = skip_parameter();
  const int numerator = leading_parameter ? 1 : take_number();
  text = trimmed(text);
  const int denominator = skip("/") ? take_number() : 1;
  text = trimmed(text);
  if (bracketed && !skip(")")) return std::nullopt;
  skip("*");
  if (!leading_parameter && skip_parameter()) skip("*");
  if (!text.empty() || numerator <= 0 || denominator <= 0) return std::nullopt;
  return sign * numerator / denominator;
}

[[noreturn]] void reject(std::string_view text, std::string_view plain, Structure structure, const Notation& notation) {
  if (notation.close != '}' && (plain.ends_with('>') || plain.ends_with('}'))) {
    throw InputError(fmt::format("\"{}\" stands for a whole family, but one {} is needed", text, notation.noun),
                     notation.suggestion(structure));
  }
  if (text.find("\u00af") != std::string_view::npos || text.find("\u203e") != std::string_view::npos) {
    throw InputError(fmt::format("the bar in \"{}\" stands beside the digits, so it could belong to either", text),
                     notation.suggestion(structure) + ", with a minus before a negative index");
  }
  throw InputError(fmt::format("\"{}\" is not a {}", text, notation.noun), notation.suggestion(structure));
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
  const std::string plain = without_latex(plain_notation(text));
  const std::string_view view = plain;
  const std::size_t open = view.find(notation.open);
  if (open == std::string_view::npos || view.back() != notation.close) reject(text, plain, structure, notation);

  const std::vector<int> values = split_indices(trimmed(view.substr(open + 1, view.size() - open - 2)));
  const bool along_c = values.size() == 4 && values[0] == 0 && values[1] == 0;
  const auto factor = parse_factor(trimmed(view.substr(0, open)), along_c);
  if (!factor || values.empty() || (open > 0 && notation.open != '[')) reject(text, plain, structure, notation);
  check_indices(values, text, structure, notation);
  return {*factor, values};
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

bool is_family(std::string_view text) { return plain_notation(text).starts_with('{'); }

std::vector<LatticePlane> parse_planes(std::string_view text, Structure structure) {
  if (!is_family(text)) return {parse_plane(text, structure)};
  std::vector<int> n = parse_indices(text, structure, family_notation).values;
  if (is_hexagonal(structure) && n[0] == 0 && n[1] == 0) return {{Vector3::UnitZ()}, {-Vector3::UnitZ()}};
  std::vector<LatticePlane> planes;
  const auto add = [&](const Vector3& hkl) {
    if (std::ranges::none_of(planes, [&](const LatticePlane& known) { return known.hkl == hkl; }))
      planes.push_back({hkl});
  };
  std::sort(n.begin(), n.begin() + 3);
  do {
    for (int signs = 0; signs < 8; ++signs) {
      const auto sign = [&](int bit) { return (signs & bit) != 0 ? -1 : 1; };
      add(is_hexagonal(structure) ? Vector3(sign(1) * n[0], sign(1) * n[1], n[3])
                                  : Vector3(sign(1) * n[0], sign(2) * n[1], sign(4) * n[2]));
    }
  } while (std::next_permutation(n.begin(), n.begin() + 3));
  return planes;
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
