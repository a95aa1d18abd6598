// The textbook Wolff code with the standard analysis. Prints as JSON its time per flipped spin and,
// for each observable, CPU seconds x (relative error)^2 at the best of five cadences. Thermalising
// and the analysis are not charged to it.

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <exception>
#include <string>

#include "accumulate/pool.hpp"
#include "coupling/analysis.hpp"
#include "textbook_potts.hpp"

namespace fixscale::bench {
namespace {

constexpr std::size_t kCadences = 5;  // 1/4, 1/2, 1, 2 and 4 lattices of flips per measurement.

double cpu_time() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

template <class Lattice>
void report(const Conditions& conditions, double seconds) {
  const Schema schema{{{"spins", {"e", "m2", "m4", "f"}, "e", "-beta"}},
                      {{"chi", "m2/V"}, {"dU4", "d(m4/m2^2)"}, {"dRxi", "d(sqrt(m2/f - 1))"}}};
  Lattice lattice(static_cast<std::size_t>(conditions.size), conditions.beta);
  const auto volume = static_cast<double>(lattice.volume());
  double flips = 0;
  double clusters = 0;
  for (int half = 0; half < 2; ++half) {
    for (flips = clusters = 0; flips < std::min(100 * volume, 5e7); ++clusters) {
      flips += static_cast<double>(lattice.wolff_cluster());
    }
  }
  const long per_measurement = std::max(std::lround(volume / 4 * clusters / flips), 1L);

  // Measuring and accumulating are timed apart, since the clock is slow beside a small lattice.
  const int repeats = static_cast<int>(2e7 / volume) + 1;
  Accumulator timed(schema, 1, 64);
  double start = cpu_time();
  for (int i = 0; i < repeats; ++i) timed.add(0, lattice.measure());
  const double measuring = (cpu_time() - start) / repeats;
  start = cpu_time();
  for (flips = 0; flips < 2e7;) flips += static_cast<double>(lattice.wolff_cluster());
  const double per_flip = (cpu_time() - start) / flips;

  std::vector<Accumulator> series(kCadences, Accumulator(schema, 1, 2048));
  flips = 0;
  for (std::size_t step = 0; flips * per_flip < seconds; ++step) {
    for (long i = 0; i < per_measurement; ++i)
      flips += static_cast<double>(lattice.wolff_cluster());
    const std::array<double, 4> row = lattice.measure();
    for (std::size_t k = 0; k < kCadences && step % (1U << k) == 0; ++k) series[k].add(0, row);
  }

  std::vector<double> best(schema.quantities.size(), 1e300);
  for (const Accumulator& one : series) {
    Pool pool(schema);
    pool += one;
    const Results results = Analysis(schema, conditions, pool, {}).results(std::nullopt);
    const double cpu = flips * per_flip + static_cast<double>(one.steps()) * measuring;
    for (std::size_t q = 0; q < best.size(); ++q) {
      const Estimate& estimate = results.standard[q].second;
      if (!estimate.value || !estimate.error) continue;
      best[q] = std::min(best[q], cpu * std::pow(*estimate.error / *estimate.value, 2));
    }
  }
  fmt::print(R"({{"seconds_per_flip": {}, "chi": {}, "dU4": {}, "dRxi": {}}})", per_flip, best[0],
             best[1], best[2]);
}

}  // namespace
}  // namespace fixscale::bench

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: bench_baseline 2|3|potts L SECONDS");
  using namespace fixscale::bench;
  const std::string kind = argv[1];
  const int size = std::stoi(argv[2]);
  const double seconds = std::stod(argv[3]);
  if (kind == "potts") {
    report<TextbookPotts>({2, size, std::log(1 + std::numbers::sqrt3)}, seconds);
  } else if (kind == "2") {
    report<Textbook<2>>({2, size, critical_beta(2)}, seconds);
  } else {
    report<Textbook<3>>({3, size, critical_beta(3)}, seconds);
  }
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
