#include "support/magnets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace fixscale::test {
namespace {

using Pair = MadeUpMagnet::Pair;

constexpr double kEdge = 3;
constexpr double kJoules = 1.602176634e-22;
constexpr double kMillirydberg = 13.605693123;

std::vector<Pair> from_both_ends(const std::vector<Pair>& pairs) {
  std::vector<Pair> all = pairs;
  for (const auto& [from, to, offset, j, tensor, d] : pairs)
    all.push_back(
        {to, from, {-offset[0], -offset[1], -offset[2]}, j, tensor, {-d[0], -d[1], -d[2]}});
  return all;
}

template <std::size_t N>
std::string times(double factor, std::array<double, N> numbers) {
  for (double& number : numbers) number *= factor;
  return fmt::format("{}", fmt::join(numbers, " "));
}

std::array<double, 9> matrix_of(const Pair& pair) {
  const auto& [from, to, offset, j, t, d] = pair;
  return {t[0] + j,    t[1] + d[2], t[2] - d[1], t[3] - d[2], t[4] + j,
          t[5] + d[0], t[6] + d[1], t[7] - d[0], t[8] + j};
}

}  // namespace

std::string main_file(const Files& files) { return files.begin()->first; }

MadeUpMagnet MadeUpMagnet::simple_cubic(double j) {
  return {{{0, 0, 0}}, {{0, 0, {1, 0, 0}, j}, {0, 0, {0, 1, 0}, j}, {0, 0, {0, 0, 1}, j}}};
}

MadeUpMagnet MadeUpMagnet::with_every_term() {
  MadeUpMagnet magnet = simple_cubic(8);
  magnet.places.push_back({0.5, 0.5, 0.25});
  magnet.pairs.push_back(
      {0, 1, {0, 0, 0}, -12, {0.5, 0.2, 0, 0.2, -0.4, 0.1, 0, 0.1, 0.3}, {0.3, -0.2, 0.6}});
  magnet.pairs.push_back({1, 0, {1, 0, 1}, -3, {}, {0, 0.4, 0}});
  magnet.pairs.push_back({1, 1, {2, -1, 0}, 0.5});
  magnet.k = 0.25;
  return magnet;
}

Files MadeUpMagnet::tb2j() const {
  const std::string rule = std::string(90, '=') + "\n";
  std::string text =
      rule + "Information: \n Input from non-collinear data.\nMerged from TB2J results\n" + rule +
      "Cell (Angstrom):\n 3.0 0.0 0.0\n 0.0 3.0 0.0\n 0.0 0.0 3.0\n\n" + rule +
      "Atoms:  \n(Note: only the wannier functions.)\nAtom_number x y z w_charge M(x) M(y) M(z)\n"
      "O1 1.5 0.0 0.0 6.0 0.0 0.0 0.01\n";
  for (std::size_t i = 0; i < places.size(); ++i)
    text += fmt::format("Fe{} {} 6.0 0.0 0.0 2.0\n", i + 1, times(kEdge, places[i]));
  text += "Total 18.0 0.0 0.0 4.0\n\n" + std::string(90, '-') +
          "\nSingle Ion Anisotropy (meV): \nAtom number k1 k1dir\n";
  for (std::size_t i = 0; i < places.size(); ++i)
    text += fmt::format("Fe{} {} ( 0.0000,  0.0000,  1.0000)\n", i + 1, k);
  text += rule +
          "Exchange: \n    i      j          R        J_iso(meV)          vector          "
          "distance(A) \n";
  for (const auto& [from, to, offset, j, t, d] : from_both_ends(pairs)) {
    text += fmt::format(
        "{0}\n   Fe{1}   Fe{2}   ({3}) {4}   ( 0.000,  0.000,  0.000)  0.000 \nJ_iso: {4} \n",
        std::string(88, '-'), from + 1, to + 1, fmt::join(offset, ", "), j / 2);
    text += fmt::format("[Testing!] DMI: ({})\n[Testing!]J_ani:\n[[{}]\n [{}]\n [{}]]\n",
                        times(0.5, d), times<3>(0.5, {t[0], t[1], t[2]}),
                        times<3>(0.5, {t[3], t[4], t[5]}), times<3>(0.5, {t[6], t[7], t[8]}));
    text += "Orbital contributions:\n isotropic J:\n [[ 7. 0. 0.]\n [ 0. 7. 0.]\n [ 0. 0. -9.]] \n";
  }
  return {{"exchange.out", text}};
}

Files MadeUpMagnet::vampire() const {
  std::string cell =
      fmt::format("# size\n3 3 3\n# vectors\n1 0 0\n0 1 0\n0 0 1\n# atoms\n{}\n", places.size());
  std::string materials = fmt::format("material:num-materials = {}\n", places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    cell += fmt::format("{0}\t{1}\t{0}\t0\t0\n", i, times(1, places[i]));
    materials += fmt::format(
        "material[{0}]:material-name=Fe\nmaterial[{0}]:atomic-spin-moment = 2 !muB\n"
        "material[{0}]:uniaxial-anisotropy-constant = {1}\nmaterial[{0}]:unit-cell-category = "
        "{0}\n",
        i + 1, k * kJoules);
  }
  cell += fmt::format("# interactions\n{} tensorial\n", 2 * pairs.size());
  for (int id = 0; const Pair& pair : from_both_ends(pairs))
    cell += fmt::format("{} {} {} {} {}\n", id++, pair.from, pair.to, fmt::join(pair.offset, " "),
                        times(kJoules, matrix_of(pair)));
  return {{"cell.ucf", cell}, {"iron.mat", materials}};
}

Files MadeUpMagnet::uppasd() const {
  Files files{{"inpsd.dat",
               "simid test\nncell 8 8 8   the size\nBC P P P\ncell 3 0 0\n  0 3 0\n  0 0 "
               "3.0d0\nposfiletype D\nmaptype 2\n"
               "do_jtensor 1\nposfile ./posfile\nmomfile ./momfile\nexchange ./jfile\nanisotropy "
               "kfile\n#dm none\n"}};
  for (std::size_t i = 0; i < places.size(); ++i) {
    files["posfile"] += fmt::format("{0} {0} {1}\n", i + 1, times(1, places[i]));
    files["momfile"] += fmt::format("{} 1 2.0 0 0 1\n", i + 1);
    files["kfile"] += fmt::format("{} 1 {} 0 0 0 1 0\n", i + 1, -k / kMillirydberg);
  }
  for (const Pair& pair : from_both_ends(pairs))
    files["jfile"] +=
        fmt::format("{} {} {} {}\n", pair.from + 1, pair.to + 1, fmt::join(pair.offset, " "),
                    times(0.5 / kMillirydberg, matrix_of(pair)));
  return files;
}

// As a paper might have it: +J S.S' over both ij and ji, with S = 2, in kelvin.
Files MadeUpMagnet::own_cell() const {
  constexpr double kKelvin = 11.604518121550;
  std::string text =
      "unit = K\nsign = plus\npairs = twice\nlength = S\nvector = 3 0 0\nvector = 0 3 0\nvector = "
      "0 0 3\n";
  for (std::size_t i = 0; i < places.size(); ++i)
    text += fmt::format("site = Fe{0} {1} S=2 moment=2\nanisotropy = Fe{0} 0 0 1 K={2}\n", i + 1,
                        times(1, places[i]), -k * kKelvin / 4);
  for (const auto& [from, to, offset, j, tensor, d] : pairs)
    text += fmt::format("link = Fe{} Fe{} {} J={} tensor={} D={}\n", from + 1, to + 1,
                        fmt::join(offset, " "), -j * kKelvin / 8, times(-kKelvin / 8, tensor),
                        times(-kKelvin / 8, d));
  return {{"magnet.cell", text}};
}

std::string anisotropic_cell(const std::string& symmetry) {
  const std::string text =
      "unit = K\nsign = minus\npairs = once\nvector = 1 0\nvector = 0 1\nsite = A 0 0 moment=3\n"
      "site = B 0.5 0.5 moment=1\nshell = A A 2 J=0.1\nlink = A A 2 0 J=-0.05\nlink = B B 0 2 "
      "J=0.07\n";
  if (symmetry == "axial")
    return text +
           "shell = A B 1 J=-1 Jzz=0.4\nshell = B B 1 J=0.3\nanisotropy = A 0 0 1 K=-0.5 power=4\n";
  if (symmetry == "mirrors")
    return text +
           "shell = A B 1 J=-1 Jzz=-0.3 Jxx=0.2\nlink = A A 1 0 Jyy=0.3\nanisotropy = B 0 0 1 "
           "K=0.6\n";
  return text +
         "shell = A B 1 J=-1 Jzz=-0.5 Jxy=0.2 Jyx=0.2\nlink = A A 1 0 J=0.2 D=0.05,0.03,0.2\n"
         "link = B B 0 1 J=0.1 Jxz=0.1 Jzx=0.05\nanisotropy = A 1 2 6 K=0.7\nanisotropy = B 1 0 1 "
         "K=-0.4 power=4\n"
         "anisotropy = B 0 1 0 K=0.3 power=6\n";
}

}  // namespace fixscale::test
