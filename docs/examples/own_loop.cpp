// Measurements from your own loop: here a ring of 16 Ising spins under the heat bath.

#include <array>
#include <cmath>
#include <fixscale/recorder.hpp>
#include <iostream>
#include <random>

int main(int argc, char** argv) try {
  using enum fixscale::Role;
  constexpr std::size_t kSize = 16;
  constexpr double kBeta = 0.8;
  fixscale::Recorder recorder(
      {{"ring", 1, {}, "heat-bath"}, kSize, kBeta},
      {{{"spins", {"e", "m2", "m4"}, "e", "-beta"}},
       {{"energy", "e/V"}, {"chi", "m2/V", observable}, {"U4", "m4/m2^2", coupling}}});

  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::array<double, kSize> spins{};
  for (int sweep = -1000; sweep < 200'000; ++sweep) {
    for (std::size_t x = 0; x < kSize; ++x) {
      const double field = spins[(x + 1) % kSize] + spins[(x + kSize - 1) % kSize];
      spins[x] = uniform(random) < std::tanh(kBeta * field) ? 1 : -1;
    }
    double e = 0;
    double m = 0;
    for (std::size_t x = 0; x < kSize; ++x) {
      e -= spins[x] * spins[(x + 1) % kSize];
      m += spins[x];
    }
    if (sweep >= 0) recorder.add(std::array{e, m * m, m * m * m * m});
  }

  for (const auto& [name, estimate] : recorder.results().standard) {
    std::cout << name << ' ' << estimate.value.value_or(NAN) << ' ' << estimate.error.value_or(NAN)
              << '\n';
  }
  if (argc > 1) recorder.save(argv[1]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
