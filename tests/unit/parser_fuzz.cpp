// Usage: parser_fuzz [ROUNDS [SEED]]
// Feeds mutated input to the parsers of text, units, indices, formulas and ParaDiS files, built with sanitizers.
// Each must refuse its input with an `InputError`, or return something that makes sense.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "client/export/paradis.h"
#include "engine/crystal/miller.h"
#include "engine/job/strict_toml.h"
#include "engine/job/text.h"
#include "engine/materials/names.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

using namespace std::string_literals;
using Texts = std::vector<std::string>;

void require(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(claim);
}

void try_quantity(std::string_view text) {
  const double value = parse_quantity(text);
  require(!std::isnan(value), "a quantity is a number");
  for (const char* unit : {"nm", "um/h", "K", "cm^-2", "MPa"}) {
    try {
      const double converted = parse_quantity(text, unit);
      require(parse_quantity(fmt::format("{} {}", converted, unit), unit) == converted, "a quantity reads back");
    } catch (const InputError&) {
      continue;
    }
  }
}

template <Structure structure>
void try_vector(std::string_view text) {
  const LatticeVector direction = parse_direction(text, structure);
  require(direction.uvw.allFinite() && !direction.uvw.isZero(0), "a direction has a length");
  require(is_lattice_translation(parse_burgers(text, structure), structure), "a Burgers vector is a lattice vector");
}

void try_plane(std::string_view text) {
  require(!parse_plane(text, Structure::wurtzite).hkl.isZero(0), "a plane has a normal");
}

void try_formula(std::string_view text) {
  const Structures defined{{"GaSb", Structure::zinc_blende}, {"Sn", Structure::diamond}, {"SiS", Structure::diamond}};
  const Composition composition = parse_formula(text, defined);
  double sum = 0;
  for (const auto& [name, fraction] : composition) sum += fraction;
  require(std::abs(sum - 1) < 1e-12, "the fractions sum to one");
  require(same_composition(parse_formula(material_name(text, defined), defined), composition), "a name reads back");
}

void try_file(std::string_view bytes) {
  require(is_plain_text(printable(bytes)), "what is repeated to the user is plain");
  const std::string text = decode_text(bytes);
  const std::string strict = strict_toml(text);
  require(valid_utf8_length(text) == text.size() && valid_utf8_length(strict) == strict.size(), "the text is UTF-8");
  require(std::ranges::count(strict, '\n') == std::ranges::count(text, '\n'), "every line keeps its number");
}

void try_network(std::string_view text) {
  for (const LineResult& line : read_paradis(text).lines) {
    require(line.points.size() > 1 && line.burgers.norm() > 0, "a line has two ends and a Burgers vector");
    require(std::ranges::all_of(line.points, [](const Vector3& point) { return point.allFinite(); }),
            "its points are finite");
  }
}

struct Target {
  const char* name;
  void (*attempt)(std::string_view);
  Texts seeds;
};

std::vector<Target> targets() {
  return {{"quantities",
           try_quantity,
           {"2 µm hr⁻¹", "−1 382,5 °C", "1.5×10¹⁰ cm^(-2)", "1e308 m", "10^-3 GPa", "1,000.5 nm per min", "5e-324 Å"}},
          {"hexagonal vectors",
           try_vector<Structure::wurtzite>,
           {"a/3[11-20]", "⅓[2 1\u0305 1\u0305 3]", "c[0001]", R"((1/3)[\bar{1}2\bar{1}0])", "999[999, 0, -999, 1]"}},
          {"cubic vectors", try_vector<Structure::diamond>, {"½[101\u0304]", "-a0/2 [1; 1; 0]", "[100]"}},
          {"planes", try_plane, {"(10-10)", "(1 1 2\u0305 12)", "(0,0,0,1)"}},
          {"formulas",
           try_formula,
           {"Al0.87Ga0.13N", "in₀,₅ga₀,₅as0.9sb0.1", "Si_{0.8}Ge(0.2)", "INP", "Ge0.9Sn0.1", "snsnsnsnsnsnsn"}},
          {"networks",
           try_network,
           {"minCoordinates = [-9 -9 -9] maxCoordinates = [9 9 9] nodeCount = 2 nodalData = # open\n"
            "0,0 8.5 0 0 1 7 0,1 1 0 0 0 0 1\n0,1 -8.5 1e0 0 1 7 0,0 -1 0 0 0 0 1\n",
            "numFileSegments=1 minCoordinates=[0 0 0] maxCoordinates=[9 9 9] nodeCount=3 nodalData=\n"
            "0,0 1 1 1 2 0 0,1 1 0 0 0 0 1 1,0 -1 0 0 0 0 1\n0,1 4 1 1 2 7 1,0 1 0 0 0 0 1 0,0 -1 0 0 0 0 1\n"
            "1,0 7 2 1 2 0 0,0 1 0 0 0 0 1 0,1 -1 0 0 0 0 1\n"}},
          {"files",
           try_file,
           {"Name = “a’b” # c\r\n[[Step]]\rX = { A+C = −1,5, b = [True, 'x', [1,2]] }\n", "a = \"\"\"x\\\"\n\"\"\"\"\n",
            "\xef\xbb\xbf[Materials.\"AlN\"]\n", "t = '20\xa0\xb0 \xc5\xb3'", "\xff\xfex\0=\0\x3e\xd8\xea\xdd\n\0"s,
            "\0\0\xfe\xff\0\0\0x"s}}};
}

class Mutator {
 public:
  explicit Mutator(std::uint64_t seed) : random_(seed) {}

  std::string mutated(const Texts& seeds) {
    static const Texts pieces{"0", "9",      "999999999999",
                              "e", "e-400",  "-",
                              "−", ".",      ",",
                              " ", "\u00a0", "\u0305",
                              "^", "⁻",      "/",
                              "*", "(",      ")",
                              "[", "]",      "{",
                              "}", "\"",     "'",
                              "“", "\\",     "\n",
                              "#", "=",      "½",
                              "ﷺ", "_",      "\0"s};
    std::string text = one_of(seeds);
    for (std::size_t changes = 1 + below(3); changes > 0; --changes) {
      const std::size_t at = below(text.size() + 1);
      const std::string& other = one_of(seeds);
      const Texts insertions{"", one_of(pieces), std::string(1, static_cast<char>(below(256))),
                             other.substr(below(other.size())), text.substr(at, 4)};
      const std::size_t removed = below(8) == 0 ? text.size() : below(3);
      text.replace(at, removed, one_of(insertions));
    }
    return text;
  }

 private:
  /// The standard's distributions differ between libraries, so a seed would not name one run.
  std::size_t below(std::size_t limit) { return random_() % limit; }
  const std::string& one_of(const Texts& texts) { return texts[below(texts.size())]; }

  std::mt19937_64 random_;
};

bool survives(const Target& target, long rounds, Mutator& mutator) {
  long accepted = 0;
  for (long round = 0; round < rounds; ++round) {
    const std::string text = mutator.mutated(target.seeds);
    // With no zero or spare room after it, so that the sanitizer sees a read past its end.
    const std::vector<char> exact(text.begin(), text.end());
    try {
      target.attempt({exact.data(), exact.size()});
      ++accepted;
    } catch (const InputError&) {
      continue;
    } catch (const std::exception& error) {
      fmt::print("{}: \"{}\" fails for {:?}\n", target.name, error.what(), text);
      return false;
    }
  }
  fmt::print("{}: {} of {} accepted\n", target.name, accepted, rounds);
  // A run that is refused throughout, or never, has not reached the code that it is meant to test.
  return accepted > rounds / 100 && accepted < rounds;
}

}  // namespace
}  // namespace epidis

int main(int argc, char** argv) try {
  const long rounds = argc > 1 ? std::stol(argv[1]) : 3000;
  epidis::Mutator mutator(argc > 2 ? std::stoull(argv[2]) : 1);
  const auto survives = [&](const epidis::Target& target) { return epidis::survives(target, rounds, mutator); };
  return std::ranges::all_of(epidis::targets(), survives) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "parser_fuzz: %s\n", error.what());
  return 2;
}
