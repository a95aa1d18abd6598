#include <fmt/format.h>
#include <gmock/gmock.h>

#include <boost/algorithm/string/replace.hpp>
#include <cmath>

#include "fixscale/errors.hpp"
#include "fixscale/material.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "support/magnets.hpp"

namespace fixscale::test {
namespace {

Material material_of(const Files& files, const MaterialOptions& options = {}) {
  MaterialFiles given{main_file(files), files.begin()->second};
  for (const auto& [name, text] : files) given.others.push_back(name);
  given.read = [&](const std::string& name) { return files.at(name.substr(name.rfind('/') + 1)); };
  return read_material(given, options);
}

UnitCell cell_in(const Files& files, const std::vector<std::string>& dropped = {}) {
  return parse_cell(material_of(files, {dropped, true}).lattice.cell);
}

Files edited(Files files, const std::string& file, const std::string& from, const std::string& to) {
  EXPECT_THAT(files[file], testing::HasSubstr(from));
  boost::replace_first(files[file], from, to);
  return files;
}

Files appended(Files files, const std::string& file, const std::string& text) {
  files[file] += text;
  return files;
}

std::string refusal_of(const Files& files) try {
  material_of(files);
  return "accepted";
} catch (const InputError& error) {
  return error.what();
}

MaterialSummary summary_of(const std::string& lines,
                           const std::map<std::string, double>& parameters = {}) {
  return summarise_material(
      material_of({{"a.cell", "unit = meV\nsign = minus\npairs = once\n" + lines}}).lattice,
      parameters);
}

const std::string kCubicSite = "vector = 2 0 0\nvector = 0 2 0\nvector = 0 0 2\nsite = A 0 0 0\n";
const std::string kLayerSite =
    "vector = 2 0 0\nvector = 0 2 0\nvector = 0 0 30\nsite = A 0 0 0.5\n";

TEST(Materials, HaveTheSameEnergyInEveryFormat) {
  const MadeUpMagnet magnet = MadeUpMagnet::with_every_term();
  const SpinAxis s{0.6, 0, 0.8};
  const SpinAxis t{-1.0 / 3, 2.0 / 3, 2.0 / 3};
  const SpinAxis cross{s[1] * t[2] - s[2] * t[1], s[2] * t[0] - s[0] * t[2],
                       s[0] * t[1] - s[1] * t[0]};
  for (const Files& files : magnet.in_each_format()) {
    SCOPED_TRACE(main_file(files));
    const UnitCell cell = cell_in(files);
    ASSERT_EQ(cell.links.size(), magnet.pairs.size());
    for (const MadeUpMagnet::Pair& pair : magnet.pairs) {
      UnitCell::Link wanted{static_cast<std::size_t>(pair.from),
                            static_cast<std::size_t>(pair.to),
                            {pair.offset[0], pair.offset[1], pair.offset[2]}};
      for (const UnitCell::Link& link : cell.links) {
        for (const UnitCell::Link& way : {link, link.reversed()}) {
          if (way.from == wanted.from && way.to == wanted.to && way.offset == wanted.offset)
            wanted = way;
        }
      }
      double difference = 0;
      for (std::size_t i = 0; i < 9; ++i)
        difference +=
            s[i / 3] *
            (wanted.tensor[i] - pair.tensor[i] + (i % 4 == 0 ? wanted.coupling - pair.j : 0)) *
            t[i % 3];
      for (std::size_t c = 0; c < 3; ++c) difference -= pair.d[c] * cross[c];
      EXPECT_NEAR(difference, 0, 1e-8);
    }
    ASSERT_EQ(cell.anisotropies.size(), 2);
    EXPECT_NEAR(cell.anisotropies[1].constant, magnet.k, 1e-9);
    EXPECT_EQ(cell.anisotropies[1].axis, (SpinAxis{0, 0, 1}));
    EXPECT_EQ(cell.atoms[1].moment, 2);
    EXPECT_NEAR(cell.distance({0, 1}), 2.25, 1e-9);
    EXPECT_EQ(parse_lattice(format_cell(cell)).cell, format_cell(cell));
  }
}

TEST(Materials, FollowTheHeadingsOfVampire) {
  const Files files = MadeUpMagnet::simple_cubic(10).vampire();
  const Files early = edited(files, "cell.ucf", "tensorial", "2");
  EXPECT_NEAR(cell_in(early).links[0].coupling, 10, 1e-9);
  EXPECT_NEAR(cell_in(edited(early, "cell.ucf", "# size", "# Unit cell size (Angstrom):"))
                  .links[0]
                  .coupling,
              20, 1e-9);
  EXPECT_NEAR(cell_in(edited(files, "cell.ucf", "tensorial", "tensor")).links[0].coupling, 20,
              1e-9);

  // The second material is the first category, and the oxygen is gone with its links.
  Files normalised{
      {"cell.ucf",
       "3 3 3\n1 0 0\n0 1 0\n0 0 1\n2\n0 0 0 0 0\n1 .5 .5 .5 1\n6 normalised-isotropic\n0 0 0 1 0 "
       "0 0.5\n1 0 0 -1 0 0 0.5\n"
       "2 0 0 0 1 0 1\n3 0 0 0 -1 0 1\n4 0 1 0 0 0 1\n5 1 0 0 0 0 1\n"},
      {"m.mat",
       "material[1]:non-magnetic = remove\nmaterial[1]:unit-cell-category = "
       "2\nmaterial[2]:unit-cell-category = 1\n"
       "material[2]:exchange-matrix[2] = 4, 4, 6 !meV\nmaterial[2]:exchange-matrix[1] = 1e-21\n"
       "material[2]:cubic-anisotropy-constant = 0.2!meV\n"}};
  const UnitCell cell = cell_in(normalised);
  EXPECT_EQ(cell.dim(), 2);
  ASSERT_EQ(cell.links.size(), 2);
  EXPECT_NEAR(cell.links[0].along({0, 0, 1}), 6, 1e-9);
  EXPECT_NEAR(cell.links[1].along({1, 0, 0}), 2, 1e-9);
  ASSERT_EQ(cell.anisotropies.size(), 3);
  EXPECT_EQ(std::pair(cell.anisotropies[2].constant, cell.anisotropies[2].power),
            std::pair(0.1, 4));
  normalised["input"] = "exchange:ab-initio\nmaterial:file = m.mat\n";
  EXPECT_NEAR(cell_in(normalised).links[0].along({0, 0, 1}), 12, 1e-9);
}

TEST(Materials, ExpandTheShellsOfUppasd) {
  const std::string names = "posfile posfile\nmomfile momfile\nexchange jfile\n";
  const Files bcc{{"inpsd.dat", "cell 1 0 0\n0 1 0\n0 0 1\nSym 1\nalat 2.87e-10\n" + names},
                  {"posfile", "1 1 0 0 0\n2 1 0.5 0.5 0.5\n"},
                  {"momfile", "1 1 2.2 0 0 1\n2 1 2.2 0 0 1\n"},
                  {"jfile", "1 1 0.5 0.5 0.5 1.0\n1 1 1.5 0.5 0.5 -0.1\n"}};
  const MaterialSummary summary = summarise_material(material_of(bcc).lattice, {});
  ASSERT_EQ(summary.shells.size(), 2);
  EXPECT_EQ(summary.shells[0].neighbours, 8);
  EXPECT_EQ(summary.shells[1].neighbours, 24);
  EXPECT_NEAR(summary.shells[0].mean, 27.211386, 1e-5);
  EXPECT_NEAR(summary.shells[0].distance, 2.87 * std::sqrt(0.75), 1e-9);
  EXPECT_EQ(cell_in(appended(bcc, "inpsd.dat", "aunits Y\n")).links[0].strength(), 0.2);

  const Files triangles{
      {"inpsd.dat",
       "cell 1 0 0\n-0.5 0.866025 0\n0 0 1\nSym 3\nncell 9 9 1\nBC P P 0\ndm vectors\n" + names},
      {"posfile", "1 1 0 0 0\n"},
      {"momfile", "1 1 1 0 0 1\n"},
      {"jfile", "1 1 1 0 0 1\n1 1 0 0 1 1\n"},
      {"vectors", "1 1 1 0 0 0 0 0.01\n1 1 -1 0 0 0 0 -0.01\n"}};
  const UnitCell layer = cell_in(triangles);
  EXPECT_EQ(layer.dim(), 2);
  ASSERT_EQ(layer.links.size(), 3);
  EXPECT_NEAR(layer.links[1].tensor[1], 0.27211386, 1e-7);

  // -K1 (x^2 y^2 + y^2 z^2 + z^2 x^2) - K2 x^2 y^2 z^2 along a diagonal of the cube.
  double energy = 0;
  for (const auto& term : cell_in(appended(appended(triangles, "inpsd.dat", "anisotropy k\n"), "k",
                                           "1 2 3 54 0 0 1 0\n"))
                              .anisotropies)
    energy -= term.constant * std::pow(3, -term.power / 2);
  EXPECT_NEAR(energy, -3 * 13.605693, 1e-5);
}

TEST(Materials, LeaveOutOnlyWhatTheyName) {
  const MadeUpMagnet magnet = MadeUpMagnet::with_every_term();
  const Files unmerged = edited(magnet.tb2j(), "exchange.out", "Merged", "");
  EXPECT_THAT(material_of(unmerged).notes, testing::Contains(testing::HasSubstr("not merged")));
  EXPECT_THAT(refusal_of(edited(unmerged, "exchange.out", "[0 0.05 0.15]", "[0 0.05 30]")),
              testing::HasSubstr("another energy"));
  const Files collinear = edited(unmerged, "exchange.out", "non-collinear", "collinear");
  EXPECT_THAT(material_of(collinear).notes,
              testing::Contains(testing::HasSubstr("J_ani and DMI are left out")));
  EXPECT_EQ(format_cell(cell_in(collinear)), format_cell(cell_in(magnet.tb2j(), {"dm", "tensor"})));
  EXPECT_FALSE(cell_in(collinear, {"anisotropy"}).is_anisotropic());

  MadeUpMagnet artefact = MadeUpMagnet::simple_cubic(10);
  for (MadeUpMagnet::Pair& pair : artefact.pairs) pair.tensor[8] = -20;
  for (const auto& [files, term] : std::vector<std::pair<Files, std::string>>{
           {edited(artefact.tb2j(), "exchange.out", "Merged", ""), "tensor"},
           {appended(magnet.vampire(), "cell.ucf", "2 isotropic\n0 0 0 1 0 0 1e-22\n"),
            "biquadratic"},
           {appended(magnet.vampire(), "iron.mat", "material[1]:dmi-constant[1] = 1e-23\n"),
            "interface-dm"},
           {appended(magnet.vampire(), "iron.mat",
                     "material[1]:neel-anisotropy-constant[2] = 1e-23\n"),
            "other-anisotropy"},
           {appended(magnet.uppasd(), "inpsd.dat", "do_dip 1\n"), "dipole"},
           {appended(magnet.uppasd(), "inpsd.dat", "bq ./bqfile\n"), "biquadratic"}}) {
    EXPECT_THAT(refusal_of(files), testing::AllOf(testing::HasSubstr(", line "),
                                                  testing::HasSubstr("--drop " + term)));
    EXPECT_THAT(material_of(files, {{term}}).notes,
                testing::Contains(testing::HasSubstr(term + "' is left out")));
  }
  EXPECT_EQ(refusal_of(appended(magnet.vampire(), "iron.mat", "material[1]:dmi-constant[1] = 0\n")),
            "accepted");
}

TEST(Materials, AreRefusedWithTheFileAndTheLine) {
  const MadeUpMagnet magnet = MadeUpMagnet::simple_cubic(10);
  const Files own = magnet.own_cell();
  for (const auto& [files, fault] : std::vector<std::pair<Files, std::string>>{
           {edited(magnet.tb2j(), "exchange.out", "Fe1   Fe1", "Fe1   Co1"),
            "exchange.out, line 27: no atom Co1"},
           {edited(magnet.tb2j(), "exchange.out", "J_iso: 5", "J_iso: 6"),
            "exchange.out, line 28: J_iso differs"},
           {edited(magnet.tb2j(), "exchange.out", "(-1, 0, 0)", "(-2, 0, 0)"),
            "exchange.out, line 27: this pair is listed from one"},
           {edited(magnet.vampire(), "cell.ucf", "6 tensorial", "7 tensorial"),
            "cell.ucf, line 17: the file ends too early"},
           {edited(magnet.vampire(), "cell.ucf", "6 tensorial", "5 tensorial"),
            "cell.ucf, line 17: line 11 announces fewer"},
           {edited(magnet.vampire(), "cell.ucf", "tensorial", "isotropic"),
            "cell.ucf, line 12: it has 15 values"},
           {edited(magnet.vampire(), "cell.ucf", "1.602176634e-21", "10"),
            "cell.ucf, line 12: the link comes to"},
           {edited(magnet.vampire(), "iron.mat", "category = 1", "category = 2"),
            "cell.ucf, line 9: no material of iron.mat"},
           {appended(magnet.vampire(), "other.mat", "#"), "may be in iron.mat or other.mat"},
           {edited(magnet.uppasd(), "inpsd.dat", "maptype 2", "maptype 4"),
            "inpsd.dat, line 8: '4' must be a whole number"},
           {edited(magnet.uppasd(), "jfile", "1 1 1 0 0", "1 1 0.5 0 0"),
            "jfile, line 1: the vector leads to no atom"},
           {appended(magnet.uppasd(), "inpsd.dat", "do_ralloy 1"),
            "inpsd.dat, line 15: a random alloy"},
           {edited(own, "magnet.cell", "sign = plus", ""),
            "magnet.cell, line 1: a file with a unit must state"},
           {edited(own, "magnet.cell", "pairs = twice", "pairs = 2"),
            "magnet.cell, line 3: write 'pairs = once'"},
           {edited(own, "magnet.cell", "length = S", ""), "magnet.cell, line 8: with S, add"},
           {appended(own, "magnet.cell", "shell = 1 J=1"), "line 13: this link is on line"},
           {appended(own, "magnet.cell", "shell = 2 D=0,0,1"),
            "line 13: D depends on the direction"},
           {appended(own, "magnet.cell", "link = Fe1 Fe1 1 1 0 Jxy=1"),
            "line 13: an entry such as Jxy needs Jyx"}}) {
    EXPECT_THAT(refusal_of(files), testing::HasSubstr(fault));
  }
}

TEST(Materials, HaveTheShellsOfTheirLattice) {
  std::string lines = kCubicSite;
  for (int n = 1; n <= 8; ++n) lines += fmt::format("shell = {} J={}\n", n, n == 1 ? 1 : 0.01);
  std::vector<double> counts;
  for (const MaterialSummary::Shell& shell : summary_of(lines).shells)
    counts.push_back(shell.neighbours);
  // The ways to write 1, 2, 3, 4, 5, 6, 8 and 9 as sums of three squares.
  EXPECT_THAT(counts, testing::ElementsAre(6, 12, 8, 6, 24, 24, 12, 30));
  // The third shell lies at 3.4641.
  const MaterialSummary cut = summary_of(lines, {{kRange, 3.464}});
  EXPECT_EQ(cut.sites[0].neighbours, 26);
  EXPECT_NEAR(cut.mean_field_temperature.value_or(0), 6.2 / 3 / 0.08617333262, 1e-6);
  EXPECT_THROW(summary_of(lines, {{kRange, 1}}), InputError);
}

TEST(Materials, GetTheOrderAndTheClassOfTheirTerms) {
  const std::string cubic =
      "anisotropy = A 1 0 0 K=0.1 power=4\nanisotropy = A 0 1 0 K=0.1 power=4\nanisotropy = A 0 0 "
      "1 K=0.1 power=4\n";
  for (const auto& [lines, order, universality] : std::vector<std::array<std::string, 3>>{
           {kCubicSite + "shell = 1 J=-1\nshell = 2 J=-0.1",
            "antiferromagnet, at the wave vector (1/2, 1/2, 1/2)", "o3-3d"},
           {kCubicSite + "shell = 1 J=1\n" + cubic, "ferromagnet", "o3-3d"},
           {kCubicSite + "shell = 1 J=1 Jzz=0.1", "ferromagnet", "ising-3d"},
           {kCubicSite + "shell = 1 J=1\nanisotropy = A 1 1 1 K=-0.3", "ferromagnet", "o2-3d"},
           {kCubicSite + "site = B 0.5 0.5 0.5 moment=3\nshell = 1 J=-1", "ferrimagnet", "o3-3d"},
           {kLayerSite + "shell = 1 Jxx=1 Jyy=1 Jzz=1", "ferromagnet", "no-transition"},
           {kLayerSite + "shell = 1 J=1\nanisotropy = A 0 0 1 K=0.01", "ferromagnet", "ising-2d"},
           {kLayerSite + "shell = 1 J=1 Jzz=-0.1", "ferromagnet", "kosterlitz-thouless"},
           {kLayerSite + "shell = 1 J=1\n" + cubic, "ferromagnet", ""},
           // Along z the links are antiferromagnetic, and stronger.
           {kLayerSite + "shell = 1 J=1 Jzz=-3", "antiferromagnet, at the wave vector (1/2, 1/2)",
            "ising-2d"},
           {kCubicSite + "link = A A 1 0 0 J=1 D=0,0,0.5\nlink = A A 0 1 0\nlink = A A 0 0 1",
            "incommensurate", "unknown-order"}}) {
    const MaterialSummary summary = summary_of(lines);
    EXPECT_THAT(summary.order, testing::HasSubstr(order)) << lines;
    EXPECT_EQ(summary.universality, universality) << lines;
  }
}

TEST(Materials, GetABoxNearACube) {
  // A coupling 16 times weaker makes a step 4 times as long.
  const std::string layers = "link = A A 1 0 0 J=16\nlink = A A 0 1 0 J=16\nlink = A A 0 0 1 J=1\n";
  EXPECT_EQ(summary_of(kCubicSite + layers).series.shape, "2*L,2*L,L/2");
  EXPECT_EQ(summary_of(kCubicSite + "shell = 1 J=1").series.shape, "");
  // The same cubic lattice, on very oblique vectors.
  const MaterialSummary oblique =
      summary_of("vector = 1 0 0\nvector = 3 1 0\nvector = 2 2 1\nsite = A 0 0 0\nshell = 1 J=1");
  EXPECT_EQ(oblique.series.shape, "");
  for (const std::vector<double>& vector : oblique.vectors)
    EXPECT_LT(std::hypot(vector[0], vector[1], vector[2]), 1.5);
}

}  // namespace
}  // namespace fixscale::test
