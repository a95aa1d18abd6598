#include <fmt/format.h>

#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <random>

#include "support/command.hpp"
#include "support/enumeration.hpp"

// Discrete spins on other lattices, against code that shares nothing with the product.

namespace fixscale::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

struct Graph {
  struct Edge {
    std::size_t from, to;
    double coupling;
  };
  std::vector<std::vector<double>> places;  ///< In units of the whole lattice.
  std::vector<Edge> edges;
};

struct Spins {
  std::string options;
  std::size_t states;
  bool potts = false;  ///< Else they are angles.
};

/// The sums of 1, E, E^2, |M|, M^2, M^4, F, and the last three times E.
using Moments = std::array<double, 10>;

class Measurer {
 public:
  Measurer(const Graph& graph, const Spins& spins) : graph_(graph), q_(spins.states) {
    const auto q = static_cast<double>(q_);
    for (std::size_t i = 0; i < q_ * q_; ++i) {
      const std::size_t a = i / q_;
      const std::size_t b = i % q_;
      const double cosine = std::cos(kTurn * static_cast<double>(q_ + a - b) / q);
      links_.push_back(spins.potts ? (a == b ? 1 : 0) : cosine);
      products_.push_back(spins.potts ? (q * links_.back() - 1) / (q - 1) : cosine);
    }
    for (const std::vector<double>& place : graph.places) {
      auto& phases = phases_.emplace_back(1, 1);
      for (const double x : place) phases.push_back(std::polar(1.0, kTurn * x));
    }
  }

  [[nodiscard]] double link(std::size_t a, std::size_t b) const { return links_[a * q_ + b]; }

  [[nodiscard]] Moments moments(const std::vector<std::size_t>& state) const {
    double e = 0;
    for (const auto& [from, to, coupling] : graph_.edges)
      e -= coupling * link(state[from], state[to]);
    std::array<double, 2> squares{};
    for (std::size_t wave = 0; wave < phases_[0].size(); ++wave) {
      std::array<std::complex<double>, 8> sums{};
      for (std::size_t i = 0; i < state.size(); ++i) sums[state[i]] += phases_[i][wave];
      for (std::size_t i = 0; i < q_ * q_; ++i)
        squares[wave > 0 ? 1 : 0] += products_[i] * (sums[i / q_].real() * sums[i % q_].real() +
                                                     sums[i / q_].imag() * sums[i % q_].imag());
    }
    const double m2 = std::abs(squares[0]);
    const double f = squares[1] / static_cast<double>(phases_[0].size() - 1);
    return {1, e, e * e, std::sqrt(m2), m2, m2 * m2, f, m2 * e, m2 * m2 * e, f * e};
  }

 private:
  const Graph& graph_;
  std::size_t q_;
  std::vector<double> links_, products_;
  std::vector<std::vector<std::complex<double>>> phases_;
};

/// `wave` is L times the lattice's smallest wave number.
std::map<std::string, double> quantities(Moments sums, double volume, double beta, double wave) {
  for (std::size_t i = sums.size(); i-- > 0;) sums[i] /= sums[0];
  const auto [one, e, e2, m, m2, m4, f, m2e, m4e, fe] = sums;
  const double xi = std::sqrt(m2 / f - 1);
  return {{"energy", e / volume},
          {"specific_heat", beta * beta * (e2 - e * e) / volume},
          {"magnetization", m / volume},
          {"chi_connected", (m2 - m * m) / volume},
          {"chi", m2 / volume},
          {"U4", m4 / m2 / m2},
          {"dU4", m4 / m2 / m2 * (2 * m2e / m2 - m4e / m4 - e)},
          {"Rxi", xi / wave},
          {"dRxi", m2 / f * (fe / f - m2e / m2) / (2 * xi * wave)}};
}

struct Plane {
  struct Link {
    std::size_t from, to, x, y;
    double coupling = 1;
  };
  std::string name;
  std::size_t size;
  std::vector<std::array<double, 2>> sites;
  std::vector<Link> links;  ///< Offsets are modulo the size.
  double wave_number;

  [[nodiscard]] Graph graph() const {
    Graph made;
    const auto index = [&](std::size_t x, std::size_t y, std::size_t site) {
      return (y % size * size + x % size) * sites.size() + site;
    };
    const auto length = static_cast<double>(size);
    for (std::size_t y = 0; y < size; ++y) {
      for (std::size_t x = 0; x < size; ++x) {
        for (const auto& [u, v] : sites)
          made.places.push_back(
              {(static_cast<double>(x) + u) / length, (static_cast<double>(y) + v) / length});
        for (const Link& link : links)
          made.edges.push_back(
              {index(x, y, link.from), index(x + link.x, y + link.y, link.to), link.coupling});
      }
    }
    return made;
  }
};

Plane plane_named(const std::string& name) {
  const double rhombus = 2 / std::numbers::sqrt3;
  if (name == "square") return {name, 3, {{0, 0}}, {{0, 0, 1, 0}, {0, 0, 0, 1}}, 1};
  if (name == "triangular")
    return {name, 3, {{0, 0}}, {{0, 0, 1, 0}, {0, 0, 0, 1}, {0, 0, 1, 2}}, rhombus};
  if (name == "honeycomb")
    return {
        name, 2, {{0, 0}, {1.0 / 3, 1.0 / 3}}, {{0, 1, 0, 0}, {1, 0, 1, 0}, {1, 0, 0, 1}}, rhombus};
  if (name == "kagome")
    return {name,
            2,
            {{0, 0}, {0.5, 0}, {0, 0.5}},
            {{0, 1, 0, 0}, {0, 2, 0, 0}, {1, 2, 0, 0}, {1, 0, 1, 0}, {2, 0, 0, 1}, {1, 2, 1, 1}},
            rhombus};
  return {name,
          3,
          {{0, 0}},
          {{0, 0, 1, 0}, {0, 0, 0, 1, 0.6}, {0, 0, 1, 1, name == "frustrated" ? -0.2 : 0.6}},
          1};
}

std::map<std::string, double> enumerate(const Plane& plane, const Spins& spins, double beta) {
  const Graph graph = plane.graph();
  const Measurer measurer(graph, spins);
  Moments sums{};
  // By symmetry the last spin may stay as it is.
  for (std::vector<std::size_t> state(graph.places.size()); state.back() == 0;) {
    const Moments own = measurer.moments(state);
    for (std::size_t i = 0; i < own.size(); ++i) sums[i] += own[i] * std::exp(-beta * own[1]);
    for (std::size_t i = 0; ++state[i] == spins.states; ++i) state[i] = 0;
  }
  const auto length = static_cast<double>(plane.size);
  return quantities(sums, static_cast<double>(graph.places.size()), beta,
                    plane.wave_number * 2 * length * std::sin(kTurn / 2 / length));
}

void expect_enumerated(const std::string& lattice, const Spins& spins, double beta) {
  SCOPED_TRACE(lattice + " " + spins.options);
  const Plane plane = plane_named(lattice);
  const Scratch scratch;
  write_file(scratch / "cell", fmt::format("vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 "
                                           "0\nlink = A A 0 1 J=0.6\nlink = A A 1 1 J={}\n",
                                           plane.links.back().coupling));
  run(scratch / "s",
      fmt::format("{} --lattice {} --sizes {} --beta {} --measurements 6e5 --seed 1 --chains 2",
                  spins.options, find_lattice(lattice) ? lattice : (scratch / "cell").string(),
                  plane.size, beta));
  const Json point = query(scratch / "s")[0];
  for (const auto& [name, exact] : enumerate(plane, spins, beta)) {
    EXPECT_LT(std::abs(pull(point["standard"][name], exact)), 4) << name;
    EXPECT_LT(relative_error(point["standard"][name]), 0.02) << name;
  }
  // A control variate that is not zero would be one of them.
  EXPECT_THAT(point["warnings"].dump(), testing::Not(HasSubstr("control")));
}

TEST(Lattices, HaveIsingSpinsThatMatchTheEnumeration) {
  for (const auto& [lattice, beta] : {std::pair("triangular", 0.25),
                                      {"honeycomb", 0.6},
                                      {"kagome", 0.4},
                                      {"two couplings", 0.35},
                                      {"frustrated", 0.6}})
    expect_enumerated(lattice, {"--model ising", 2}, beta);
}

TEST(Lattices, HavePottsSpinsThatMatchTheEnumeration) {
  for (const auto& [lattice, q, beta] : {std::tuple("square", 2U, 0.8),
                                         {"square", 3U, 1.0},
                                         {"triangular", 5U, 0.7},
                                         {"honeycomb", 7U, 1.7},
                                         {"kagome", 3U, 1.0},
                                         {"two couplings", 4U, 0.9}})
    expect_enumerated(lattice, {fmt::format("--model potts --param q={}", q), q, true}, beta);
  expect_enumerated("square", {"--model potts --param q=3 --update metropolis", 3, true}, 0.8);
}

TEST(Lattices, HaveClockSpinsThatMatchTheEnumeration) {
  for (const auto& [lattice, q, beta] : {std::tuple("square", 5U, 0.8),
                                         {"triangular", 2U, 0.25},
                                         {"honeycomb", 6U, 1.2},
                                         {"kagome", 3U, 0.6},
                                         {"two couplings", 3U, 0.6},
                                         {"frustrated", 4U, 1.0}})
    expect_enumerated(lattice, {fmt::format("--model clock --param q={}", q), q}, beta);
}

// The replicas of a chain share their proposals and seeds. If that correlated them, errors would be
// too small.
TEST(Lattices, GiveHonestErrorsAlthoughReplicasShareProposals) {
  const Scratch scratch;
  for (const Spins& spins :
       {Spins{"--model potts --param q=3", 3, true}, {"--model clock --param q=5", 5}}) {
    const std::map<std::string, double> exact = enumerate(plane_named("square"), spins, 0.9);
    std::map<std::string, Pulls> pulls;
    for (int seed = 0; seed < 100; ++seed) {
      const Path study = scratch / fmt::format("{}-{}", spins.states, seed);
      run(study,
          fmt::format("{} --dim 2 --sizes 3 --beta 0.9 --measurements 2e4 --seed {} --chains 1",
                      spins.options, seed));
      const Json standard = query(study, "--fix U4")[0]["standard"];
      for (const auto& [name, value] : exact) pulls[name].add(pull(standard[name], value));
    }
    for (const auto& [name, own] : pulls) {
      EXPECT_NEAR(own.rms(), 1, 0.28) << name;
      EXPECT_NEAR(own.mean(), 0, 0.4) << name;
    }
  }
}

/// The points of a grid that `belongs` picks, each joined to the nearest ones. A cell has `steps`
/// of the grid.
template <class Belongs>
Graph pick_from_grid(std::size_t dim, int size, int steps, const Belongs& belongs) {
  const int length = size * steps;
  std::vector<std::vector<int>> points;
  for (std::vector<int> point(dim + 1); point[dim] == 0;) {
    if (belongs(point)) points.push_back(point);
    for (std::size_t a = 0; ++point[a] == length; ++a) point[a] = 0;
  }
  Graph graph;
  std::map<int, std::vector<Graph::Edge>> by_distance;
  for (std::size_t i = 0; i < points.size(); ++i) {
    auto& place = graph.places.emplace_back();
    for (std::size_t a = 0; a < dim; ++a) place.push_back(1.0 * points[i][a] / length);
    for (std::size_t j = 0; j < i; ++j) {
      int square = 0;
      for (std::size_t a = 0; a < dim; ++a) {
        const int way = std::abs(points[i][a] - points[j][a]);
        square += std::min(way, length - way) * std::min(way, length - way);
      }
      by_distance[square].push_back({i, j, 1});
    }
  }
  graph.edges = by_distance.begin()->second;
  return graph;
}

/// Heat-bath sweeps, in 20 bins.
std::vector<Moments> simulate(const Graph& graph, const Spins& spins, double beta) {
  const Measurer measurer(graph, spins);
  std::vector<std::vector<std::size_t>> around(graph.places.size());
  for (const auto& [from, to, coupling] : graph.edges) {
    around[from].push_back(to);
    around[to].push_back(from);
  }
  std::mt19937_64 random(1);
  std::vector<std::size_t> state(around.size());
  std::vector<Moments> bins(21);
  for (std::size_t sweep = 0; sweep < 4000 * bins.size(); ++sweep) {
    for (std::size_t i = 0; i < state.size(); ++i) {
      const std::size_t other = (state[i] + 1 + random() % (spins.states - 1)) % spins.states;
      double cost = 0;
      for (const std::size_t j : around[i])
        cost += measurer.link(state[i], state[j]) - measurer.link(other, state[j]);
      if (static_cast<double>(random() >> 11) * (1 + std::exp(beta * cost)) < 0x1p53)
        state[i] = other;
    }
    if (sweep % 2 == 1) continue;
    const Moments own = measurer.moments(state);
    for (std::size_t i = 0; i < own.size(); ++i) bins[sweep / 4000][i] += own[i];
  }
  bins.erase(bins.begin());
  return bins;
}

void expect_like_scalar_code(const std::string& options, const Graph& graph, int size,
                             const Spins& spins, double beta) {
  SCOPED_TRACE(options + " " + spins.options);
  const std::vector<Moments> bins = simulate(graph, spins, beta);
  const auto without = [&](std::size_t left_out) {
    Moments sums{};
    for (std::size_t k = 0; k < bins.size(); ++k) {
      for (std::size_t i = 0; i < sums.size() && k != left_out; ++i) sums[i] += bins[k][i];
    }
    return quantities(sums, static_cast<double>(graph.places.size()), beta,
                      2 * size * std::sin(kTurn / 2 / size));
  };
  const Scratch scratch;
  run(scratch / "s",
      fmt::format("{} {} --sizes {} --beta {} --measurements 2e5 --seed 1 --chains 2", options,
                  spins.options, size, beta));
  const Json standard = query(scratch / "s")[0]["standard"];
  for (const auto& [name, value] : without(bins.size())) {
    double variance = std::pow(standard[name]["error"].get<double>(), 2);
    for (std::size_t k = 0; k < bins.size(); ++k)
      variance += 0.95 * std::pow(without(k)[name] - value, 2);
    EXPECT_NEAR(standard[name]["value"].get<double>(), value, 4 * std::sqrt(variance)) << name;
    EXPECT_LT(std::sqrt(variance), (name[0] == 'd' ? 0.1 : 0.03) * std::abs(value)) << name;
  }
}

TEST(Lattices, OfHigherDimensionMatchScalarCode) {
  using Point = std::vector<int>;
  const auto alike = [](const Point& p) { return p[0] % 2 == p[1] % 2 && p[1] % 2 == p[2] % 2; };
  const auto any = [](const Point& /*point*/) { return true; };
  const Spins ising{"--model ising", 2};
  const Graph fcc =
      pick_from_grid(3, 3, 2, [](const Point& p) { return (p[0] + p[1] + p[2]) % 2 == 0; });
  expect_like_scalar_code("--lattice bcc", pick_from_grid(3, 3, 2, alike), 3, ising, 0.15);
  expect_like_scalar_code("--lattice fcc", fcc, 3, ising, 0.1);
  expect_like_scalar_code("--lattice fcc", fcc, 3, {"--model potts --param q=3", 3, true}, 0.24);
  expect_like_scalar_code(
      "--lattice diamond",
      pick_from_grid(3, 2, 4,
                     [&](const Point& p) { return alike(p) && (p[0] + p[1] + p[2] + 1) % 4 < 2; }),
      2, ising, 0.35);
  expect_like_scalar_code("--dim 4", pick_from_grid(4, 3, 1, any), 3, ising, 0.145);
  expect_like_scalar_code("--dim 5", pick_from_grid(5, 3, 1, any), 3, ising, 0.11);
}

}  // namespace
}  // namespace fixscale::test
