#include <fmt/format.h>

#include "support/enumeration.hpp"

namespace fixscale::test {
namespace {

class BoxOptions : public testing::Test {
 protected:
  /// A square lattice with further links.
  [[nodiscard]] std::string lattice(const std::string& links,
                                    const std::string& first = "1") const {
    write_file(scratch / "cell", fmt::format("vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A "
                                             "1 0 J={0}\nlink = A A 0 1 J={0}\n{1}",
                                             first, links));
    return " --lattice " + (scratch / "cell").string() + " ";
  }
  [[nodiscard]] std::string diagonals() const {
    return lattice("link = A A 1 1 J=J2\nlink = A A 1 -1 J=J2");
  }

  static constexpr const char* kBrief = " --measurements 1e4 --threads 1 --chains 2 --seed 1";
  Scratch scratch;
  Path study = scratch / "study";
};

TEST_F(BoxOptions, RefuseWhatCannotWorkByNameAndStoreNothing) {
  const std::string square = " --dim 2 --sizes 4 --beta 0.4";
  for (const auto& [options, message] : std::vector<std::pair<std::string, std::string>>{
           {"--shape L,L,4" + square,
            "--shape: l,l,4 has 3 values; give one for each of the 2 axes"},
           {"--shape 4,4" + square, "no axis of 4,4 grows"},
           {"--shape L,N" + square, "--shape: n is unknown"},
           {"--shape L,L/3" + square, "L/3 is 1.33"},
           {"--shape L," + square, "--shape: a value is missing"},
           {"--shape L,1" + square, "joins a site to itself"},
           {"--shape L,0" + square, "at least one cell"},
           {"--shape L,2000" + square, "more than 1024 sites"},
           {"--boundary free" + square, "choose from periodic, antiperiodic, open"},
           {"--boundary antiperiodic --model potts --param q=3" + square,
            "an opposite to each state"},
           {"--field 0,0,1" + square, "the ising model takes one number"},
           {"--field 0,5 --model xy" + square, "decimal comma"},
           {"--field 1,0,1 --model xy" + square, "Hz must be 0"},
           {"--occupancy 1.5" + square, "--occupancy: occupancy=1.5 is out of range"},
           {"--occupancy 0.5 --model diluted-ising --param p=0.8" + square,
            "has a parameter for it"},
           {"--field 0.1 --update wolff" + square, "wolff needs a model without a field"},
           {"--occupancy 0.9 --update wolff" + square, "wolff needs a pure ferromagnet"},
           {"--boundary open --update wolff" + square, "in a periodic box"},
           {"--wave-vector 0.333,0" + square, "L must be a multiple of 3"},
           {"--wave-vector 0.123456,0" + square, "does not repeat within 64 cells"},
           {"--wave-vector pi,pi" + square, "it counts turns per cell"},
           {"--wave-vector 0.5,0 --model spin-glass" + square, "is an overlap"},
           {"--model xy --dim 2 --sizes 4 --beta 1e5", "too cold for single precision"},
           {diagonals() + "--sizes 4 --beta 0.4", "--param J2=VALUE is missing"},
           {diagonals() + "--param J2=-0.5 --beta auto --time 5", "its order is degenerate"}}) {
    const Reply reply = call("run", study, options);
    EXPECT_EQ(reply.code, 2) << options;
    EXPECT_THAT(reply.err, HasSubstr(message));
    EXPECT_TRUE(!std::filesystem::exists(study) || files_named(study, "manifest.h5").empty())
        << options;
  }
}

TEST_F(BoxOptions, NameOneSeriesHoweverTheyAreSpelt) {
  run(study, std::string("--shape L,2*L,3 --boundary open --wave-vector 1/2,0,0 --field 0.25 "
                         "--sizes 4 --beta 0.2") +
                 kBrief);
  run(study, std::string("--shape l,2L,3 --boundary Open,open,open --wave-vector=-0.5,1,0 "
                         "--occupancy 1 --sizes 6") +
                 kBrief);
  run(study,
      std::string(
          "--shape L,L,L --boundary periodic --wave-vector auto --field 0 --sizes 4 --beta 0.2") +
          kBrief);
  run(study, "--field 0.25 --measurements 5e4");
  const Json points = query(study);
  ASSERT_EQ(points.size(), 3);
  EXPECT_FALSE(points[0].contains("shape") || points[0].contains("boundary") ||
               points[0].contains("wave_vector"));
  EXPECT_TRUE(points[0]["parameters"].empty());
  EXPECT_LT(points[0]["measurements"], 5e4);
  for (const Json& point : {points[1], points[2]}) {
    EXPECT_EQ(point["shape"], "L,2*L,3");
    EXPECT_EQ(point["boundary"], "open");
    EXPECT_EQ(point["wave_vector"], "1/2,0,0");
    EXPECT_EQ(point["parameters"], (Json{{"field", 0.25}}));
    EXPECT_GE(point["measurements"], 5e4);
  }
}

// The wave vectors are those that maximise the sum of J cos(q.r).
TEST_F(BoxOptions, FindTheOrderFromTheLinksOrSayWhyNot) {
  struct Case {
    std::string links, first, options, universality, text;
  };
  const std::string both = "link = A A 1 1 J=J2\nlink = A A 1 -1 J=J2";
  for (const auto& [links, first, options, universality, text] : std::vector<Case>{
           {both, "1", "--param J2=-0.2", "ising-2d", ""},
           {both, "-1", "--param J2=-0.2", "ising-2d",
            "M is staggered, at the wave vector (1/2, 1/2)"},
           {both, "1", "--param J2=-0.8", "", "(1/2, 0) and (0, 1/2). M measures that order"},
           {both, "1", "--param J2=-0.5", "unknown-order", "degenerate"},
           {both, "1", "--param J2=-0.8 --sizes 5", "unknown-order", "multiples of the period"},
           {"link = A A 2 0 J=-0.4", "1", "", "unknown-order", "incommensurate order near (0.14"},
           {"link = A A 1 1 J=-1", "-1", "", "", "(1/3, 1/3)"},
           {"", "-1", "--field 0.5", "ising-2d", "(1/2, 1/2)"},
           {"", "-1", "--wave-vector 0,0", "unknown-order", "M is another mode"},
           {"", "1", "--field 0.5", "in-a-field", ""},
           {"", "1", "--shape L,3", "one-dimensional", ""},
           {"", "1", "--model random-bond-ising --param p=0.5", "unknown-order",
            "no ferromagnet"}}) {
    SCOPED_TRACE(links + options);
    std::filesystem::remove_all(study);
    run(study, lattice(links, first) + options +
                   (options.ends_with("--sizes 5") ? "" : " --sizes 6") + " --beta 0.3" + kBrief);
    EXPECT_THAT(query(study).dump(), HasSubstr(text));
    const Json fit = ask("fit", study)["series"][0];
    EXPECT_EQ(fit["class"], universality.empty() ? Json() : Json(universality));
    EXPECT_EQ(query(study).dump().find("\"frustrated\"") != std::string::npos,
              universality.empty() || universality == "unknown-order");
  }
}

TEST_F(BoxOptions, TakeACouplingOfZeroUnlessTheLatticeThenFallsApart) {
  run(study, diagonals() + "--param J2=0 --sizes 4 --beta 0.4" + kBrief);
  EXPECT_LT(std::abs(pull(query(study)[0]["standard"]["energy"], Enumeration(4)("energy", 0.4))),
            4);
  EXPECT_THAT(
      call("run", study, lattice("link = A A 1 1", "J1") + "--param J1=0 --sizes 4 --beta 0.4").err,
      HasSubstr("falls apart"));
}

TEST_F(BoxOptions, TakeAListOfWholeTemperatures) {
  run(study, lattice("", "100") + "--temperature 200,220,240 --sizes 4" + kBrief);
  EXPECT_EQ(query(study).size(), 3);
  for (const char* list : {"2,3", "2,2,2,3", "0,44,0,45"})
    EXPECT_THAT(call("run", study, std::string("--temperature ") + list).err,
                HasSubstr("decimal comma"));
}

}  // namespace
}  // namespace fixscale::test
