// Measurements, bounds and goals, as people save and type them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <random>

#include "client/fit/dataset.h"
#include "client/fit/parameter.h"
#include "engine/crystal/input_error.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis::fit {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Optional;

class Tables : public testing::Test {
 protected:
  Tables() { fs::create_directory(folder); }
  ~Tables() override { fs::remove_all(folder); }

  void save(const std::string& name, const std::string& bytes) const { std::ofstream(folder / name) << bytes; }

  Dataset read(const std::string& bytes, const ReadingOptions& options = {}) const {
    save("data.csv", bytes);
    Dataset dataset;
    add_csv(folder / "data.csv", options, dataset);
    return dataset;
  }

  [[nodiscard]] std::string refusal_of(const std::string& bytes) const {
    try {
      read(bytes);
      return "accepted";
    } catch (const UsageError& error) {
      return error.what();
    }
  }

  const fs::path folder = fs::temp_directory_path() / ("epidis-fit-" + random_token());
};

std::string in_utf16(std::u16string_view text) {
  return "\xff\xfe" + std::string(reinterpret_cast<const char*>(text.data()), 2 * text.size());
}

/// The moment and the value of each point.
std::vector<double> numbers_in(const Dataset& dataset) {
  std::vector<double> numbers;
  for (const Measurement& one : dataset.measurements) numbers.insert(numbers.end(), {one.moment.value().at, one.value});
  return numbers;
}

TEST_F(Tables, ATraceReadsAlikeHoweverItWasSaved) {
  for (
      const std::string& bytes : {
          "time_s,curvature_per_km\n0,1.25\n1500,-12.5\n"s,
          "\xef\xbb\xbfTime (s),Curvature (1/km)\r\n0,1.25\r\n1500,-12.5"s,
          "Time [min];Curvature [km⁻¹]\r0;1,25\r25;−12,5\r"s,
          "sep=;\nTime / s;Curvature / km^-1\n0;1,250\n1.500;-12,5\n"s,
          "Time/h\tCurvature in 1/m\n0\t1,250E-03\n0:25:00\t-1,25E-02\n"s,
          "\"Time, s\",\"Curvature\n(1/km)\"\n\"0\",\"1,25\"\n\"1500\",\"-12,5\"\n"s,
          "Time (s),Curvature (1/km)\n0,1.25\n\"1,500\",-12.5\n"s,
          "Run 7, 2\" wafer\nCurvature\nThickness;430 um\n;;\n\nTime;Curvature;\ns;1/km;\n;;\n0;1,25;\n\n1500;-12,5;\nEnd\n"s,
          "# Exported\n# time (s) curvature (1/km)\n  0    1.25\n# paused\n1500 -12.5\n"s,
          "Elapsed time [s]   Wafer curvature [1/km]\n0      1.25\n1500   -12.5\n"s,
          "t (s) | T (\xb0"
          "C) | CURVATURE (10^-3 m^-1)\n0 | 20 | 1.25\n700 | 900 | n/a\n1500 | 1100 | -12.5\n"s,
          ",time,curvature\n,0 s,1.25 /km\n,time,curvature\n,25 min,-12.5 km-1\n"s,
          in_utf16(u"Zeit µ\r\nTime (s)\tCurvature (km⁻¹)\r\n0\t1,25\r\n1 500\t-12,5\r\n"),
      }) {
    SCOPED_TRACE(bytes);
    std::vector<double> numbers;
    EXPECT_NO_THROW(numbers = numbers_in(read(bytes))) << refusal_of(bytes);
    EXPECT_THAT(numbers, ElementsAre(0, DoubleEq(1.25), 1500, DoubleEq(-12.5)));
  }
}

TEST_F(Tables, RowsAreSamplesWithTheirKeysAndUncertainties) {
  const Dataset dataset = read(
      "Sample;step.1.temperature (°C);step.1.grow;Projected angle (°);±;Density (10⁹ cm⁻²);Relaxation;Density error "
      "(%);Who\n"
      "#1;1109,5;Al0,87Ga0,13N;6,7;1,4;6,4;(6 ± 0,5) %;10;Fu\n"
      "\"B; \"\"thin\"\"\";1.050 °C;GaN;-;;2;;;\n",
      {.decimal_mark = DecimalMark::comma});
  ASSERT_EQ(dataset.wafers.size(), 2);
  EXPECT_THAT(dataset.wafers[0].settings, ElementsAre("step.1.temperature=1109.5 degC", "step.1.grow=Al0,87Ga0,13N"));
  EXPECT_EQ(dataset.wafers[1].label, "B; \"thin\"");
  EXPECT_EQ(dataset.wafers[1].settings[0], "step.1.temperature=1050 degC");
  std::vector<std::tuple<std::size_t, std::string, double, double>> found;
  found.reserve(dataset.measurements.size());
  for (const Measurement& one : dataset.measurements) {
    found.emplace_back(one.wafer, one.observable.name(), one.value, one.uncertainty.value_or(0));
  }
  using testing::FieldsAre;
  EXPECT_THAT(found, ElementsAre(FieldsAre(0, "projected_inclination", 6.7, 1.4),
                                 FieldsAre(0, "threading_density", DoubleEq(6.4e9), DoubleEq(6.4e8)),
                                 FieldsAre(0, "relaxation", 6, 0.5), FieldsAre(1, "threading_density", 2e9, 0)));
  EXPECT_THAT(dataset.notes, ElementsAre(HasSubstr("Not used: \"Who\"")));
}

TEST_F(Tables, SamplesNameTheirOwnJobsAndTraces) {
  save("a.csv", "Thickness (µm),Kappa (1/m)\n0.1,0.002\n");
  const Dataset dataset =
      read("name,job,trace,layers.2.stress (GPa)\nA,a.toml,a.csv,\nB,,,-1.5\n", {{read_renaming("kappa=curvature")}});
  ASSERT_EQ(dataset.measurements.size(), 2);
  EXPECT_EQ(dataset.wafers.at(0).job, folder / "a.toml");
  EXPECT_EQ(dataset.measurements[0].moment.value().axis, Moment::Axis::thickness);
  EXPECT_EQ(dataset.measurements[0].moment.value().at, 100);
  EXPECT_EQ(dataset.measurements[0].value, 2);
  EXPECT_EQ(dataset.measurements[1].observable.layer, 2);
  EXPECT_EQ(dataset.measurements[1].value, -1500);
  EXPECT_EQ(dataset.measurements[1].wafer, 1);
}

TEST_F(Tables, WhatIsAmbiguousOrWrongIsRefusedWithItsPlaceAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"time (s);curvature (1/km)\n1;1,500\n", ":2: column \"curvature (1/km)\": the comma in \"1,500\" could mark"},
      {"inclination (deg)\n6,7\n7.125\n", ":3: column \"inclination (deg)\": the point in \"7.125\" could mark"},
      {"time (s),curvature (1/km)\n1,6,7\n", ":2: the row has 3 cells, but the header has 2. If commas also mark"},
      {"Angle (deg)\n6.7\n", ":1: \"Angle (deg)\" could be the true angle or the one seen"},
      {"relaxation\n0.06\n", "0.06 has no unit"},
      {"time,curvature (1/km)\n5,1\n", "column \"time\": 5 has no unit"},
      {"time,curvature (1/km)\n05:30,1\n", "\"05:30\" is not hours:minutes:seconds"},
      {"curvature (nm)\n5\n", "cannot be converted to km^-1"},
      {"Temperature (K),relaxation (%)\n1300,6\n", "does not say which value of the recipe"},
      {"Thickness (nm),relaxation (%)\n300,6\n", "could be the thickness of each sample"},
      {"time (s),time (min),stress (MPa)\n60,1,6\n", "stand for the same thing"},
      {"time (s),projected angle (deg)\n60,6\n", "known only at the end"},
      {"error,stress (MPa)\n1,6\n", "follows no column of measurements"},
      {"stress (MPa),error\n6,0\n", "the uncertainty is not above zero"},
      {"step.1.rate,stress (MPa)\n1 um/h,5\n,6\n", ":3: column \"step.1.rate\": the cell is empty"},
      {"stress (MPa)\n5\n\nbroken\n", ":4: column \"stress (MPa)\": \"broken\" does not start with a finite number"},
      {"1,2\n3,4\n", "no header names a measured quantity"},
      {"", "no header names a measured quantity"},
      {"PK\x03\x04\x14\0\0\0"s, "Save the table as CSV"},
      {"trace\ndata.csv\n", "a trace cannot name further traces"},
      {"trace\nmissing.csv\n", "missing.csv: the file cannot be read"}};
  for (const auto& [bytes, cause] : cases) EXPECT_THAT(refusal_of(bytes), HasSubstr(cause)) << bytes;
}

TEST_F(Tables, AMangledFileIsReadOrRefusedButNothingElse) {
  const std::string clean =
      "Run 7\nsample;Time (s);step.1.rate [um/h];Curvature (1/km);±\n\"A\";0:00:01;1;1,25;0,1\nB;2;1;-3;1\n";
  const std::string alphabet = "\n\t ;,.:\"()[]#-+/e0^\xb0";
  std::mt19937 random(1);
  int accepted = 0;
  for (int i = 0; i < 400; ++i) {
    std::string bytes = clean;
    for (int edit = 0; edit < 3; ++edit) {
      const std::size_t place = random() % bytes.size(), length = random() % 3;
      bytes.replace(place, length, 1, alphabet[random() % alphabet.size()]);
    }
    const std::string outcome = refusal_of(bytes);
    accepted += outcome == "accepted" ? 1 : 0;
    EXPECT_THAT(outcome, testing::AnyOf("accepted", HasSubstr("data.csv"))) << bytes;
  }
  EXPECT_GT(accepted, 15);
}

TEST(Statements, TakeTheUsualWaysToWriteAnUncertainty) {
  for (const char* text : {"inclination=6.7±1.4°", "Inclination = 6,7 +- 1,4 deg", "inclination=6.7deg+/-84arcmin",
                           "inclination_deg=6.7+-1.4", "true angle=(6.7 ± 1.4) degrees"}) {
    Dataset dataset;
    add_statement("--match", text, dataset);
    EXPECT_EQ(dataset.measurements.at(0).value, 6.7) << text;
    EXPECT_THAT(dataset.measurements.at(0).uncertainty, Optional(DoubleEq(1.4))) << text;
  }
}

TEST(Statements, OnlyAGoalMayBeALimit) {
  Dataset dataset;
  add_statement("--goal", "density<=1e9cm^-2", dataset);
  set_uncertainty("density=20%", dataset);
  EXPECT_EQ(dataset.measurements.at(0).relation, Relation::below);
  EXPECT_THAT(dataset.measurements.at(0).uncertainty, Optional(2e8));
  EXPECT_THROW(add_statement("--match", "density<1e9cm^-2", dataset), UsageError);
  EXPECT_THROW(set_uncertainty("stress=5MPa", dataset), UsageError);
}

TEST(Parameters, SpanNumbersAndFormulas) {
  EXPECT_EQ(Parameter("a=3..4eV").text(0.25), "3.25 eV");
  EXPECT_EQ(Parameter("a=1000 °C .. 1473.15 K").text(0.5), "1100 degC");
  EXPECT_EQ(Parameter("a=2..-2").text(0), "-2");
  EXPECT_EQ(Parameter("a=1e2..1e6 m/s").text(0.5), "10000 m/s");
  EXPECT_THAT(Parameter("a.Al0,5Ga0,5N.b, c=0,5..1").keys(), ElementsAre("a.Al0,5Ga0,5N.b", "c"));
  const Parameter alloy("a=Al0.9Ga0.1N..Al0Ga1N");
  EXPECT_EQ(alloy.text(0), "Al0Ga1N");
  EXPECT_EQ(alloy.text(0.5), "Al0.45Ga0.55N");
  EXPECT_EQ(alloy.unit(), "Al");
  for (const char* text :
       {"a", "a=3", "a=3..3", "a=1...5", "a=1nm..2s", "a=AlN..GaN", "a=..", "a=Al0.5Ga0.5N..In0.5Ga0.5N"}) {
    EXPECT_THROW(Parameter{text}, InputError) << text;
  }
}

TEST(Observables, AreInterpolatedAlongTheHistory) {
  Outputs outputs;
  outputs.history = {{"time_s", {0, 10, 20}}, {"thickness_nm", {0, 100, 100}}, {"curvature_per_km", {0, -4, 6}}};
  const Observable curvature = observable_named("curvature");
  EXPECT_EQ(curvature.in(outputs), 6);
  EXPECT_EQ(curvature.in(outputs, {Moment::Axis::time, 15}), 1);
  EXPECT_EQ(curvature.in(outputs, {Moment::Axis::thickness, 25}), -1);
  EXPECT_EQ(curvature.in(outputs, {Moment::Axis::thickness, 101}), -4);
  EXPECT_THAT(curvature.in(outputs, {Moment::Axis::thickness, 120}), testing::IsNan());
}

}  // namespace
}  // namespace epidis::fit
