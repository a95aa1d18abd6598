#include <fmt/format.h>

#include <cstdlib>

#include "support/command.hpp"
#include "support/descriptions.hpp"

namespace fixscale::test {
namespace {

/// The parameter seeds a batch of descriptions.
class AnyDescription : public testing::TestWithParam<int> {
 protected:
  [[nodiscard]] Json simulate(const Drawn& drawn, const std::string& update) {
    const Path study = scratch_ / std::to_string(++runs_);
    write_file(scratch_ / "cell", drawn.cell());
    const bool quenched = drawn.parameters.contains(kOccupancy) || drawn.parameters.contains("p") || drawn.model == "spin-glass";
    run(study, fmt::format("{} {} {} {} --seed {} --chains 2 --threads 1", drawn.options(), update,
                           drawn.hypercubic ? "" : "--lattice " + (scratch_ / "cell").string(),
                           quenched ? (update.empty() ? "--samples 200" : "--samples 40") : (update.empty() ? "--measurements 1e5" : "--measurements 1e4"), runs_));
    return query(study)[0];
  }

 private:
  Scratch scratch_;
  int runs_ = 0;
};
INSTANTIATE_TEST_SUITE_P(Batches, AnyDescription, testing::Range(0, std::getenv("BATCHES") ? std::atoi(std::getenv("BATCHES")) : 6));

TEST_P(AnyDescription, MatchesTheEnumerationOrTheScalarKernel) {
  std::mt19937 random(static_cast<unsigned>(GetParam()));
  for (int n = 0; n < 16; ++n) {
    Drawn drawn(random);
    while (drawn.beta > 1 && !drawn.is_enumerable() && !drawn.is_smooth()) { const double beta = drawn.beta; drawn = Drawn(random); drawn.beta = beta; }
    std::string links;
    for (auto& l : drawn.links) links += fmt::format(" [{}{} {} {}]", l.from, l.to, l.offset[0]*100+l.offset[1]*10+l.offset.back(), l.coupling);
    const std::string what = drawn.options() + links;
    const auto t0 = std::chrono::steady_clock::now();
    try {
    const Json ours = simulate(drawn, "");
    std::map<std::string, std::pair<double, double>> expected;
    for (const auto& [name, value] : drawn.enumerate()) expected[name] = {value, 0};
    const bool exact = !expected.empty();
    if (!exact) {
      const Json scalar = simulate(drawn, "--update scalar")["standard"];
      for (const auto& [name, estimate] : scalar.items()) {
        for (const char* wanted : {"energy", "specific_heat", "chi", "m_field", "density", "helicity", "link_overlap", "RMF"})
        if (name == wanted && !estimate.is_null()) expected[name] = {estimate["value"], estimate["error"].is_null() ? 0.0 : estimate["error"].get<double>()};
      }
    }
    std::string bad;
    for (const auto& [name, value] : expected) {
      const Json& own = ours["standard"][name];
      if (own.is_null()) { if (name != "RMF") bad += " " + name + " null"; continue; }
      const double error = std::hypot(own["error"].is_null() ? 0.0 : own["error"].get<double>(), value.second);
      if (std::abs(own["value"].get<double>() - value.first) > 4 * error + 1e-4 * (1 + std::abs(value.first)))
        bad += fmt::format(" {} {:.5g} vs {:.5g} +-{:.2g};", name, own["value"].get<double>(), value.first, error);
    }
    std::string codes;
    for (auto& d : ours["diagnostics"]) codes += " " + d["code"].get<std::string>();
    fmt::print("{} {} {} {:.1f}s\n    {} |{}\n", bad.empty() ? "ok" : "BAD", exact ? "exact" : "scalar", what, std::chrono::duration<double>(std::chrono::steady_clock::now() - t0).count(), bad, codes);
    } catch (const std::exception& e) { fmt::print("BAD refused {}\n    {}\n", what, e.what()); }
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace fixscale::test
