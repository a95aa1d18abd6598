// Runs a small study of the 2D Ising model in the given folder, and prints nu with its error.

#include <fixscale/models.hpp>
#include <fixscale/study.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  const fixscale::Study study(argc > 1 ? argv[1] : "square", fixscale::built_in_models());
  fixscale::RunOptions options;
  options.dim = 2;
  options.sizes = {8, 12, 16, 24};
  options.measurements = 200'000;
  options.seed = 1;
  options.settings.chains = 2;
  study.run(options);

  const fixscale::Exponents exponents = study.fit().series.at(0).exponents;
  for (const fixscale::Warning& warning : exponents.warnings)
    std::cerr << fixscale::format_warning(warning) << '\n';
  std::cout << exponents.nu.value().value << ' ' << exponents.nu.value().error << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
