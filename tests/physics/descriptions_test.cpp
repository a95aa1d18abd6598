#include <fmt/format.h>

#include "support/command.hpp"
#include "support/descriptions.hpp"

// Every vector target gives the same chain, which tests/models checks on such descriptions too.

namespace fixscale::test {
namespace {

/// The parameter seeds a batch of descriptions.
class AnyDescription : public testing::TestWithParam<unsigned> {
 protected:
  [[nodiscard]] Json simulate(const Drawn& drawn, bool scalar) {
    const Path study = scratch_ / std::to_string(++runs_);
    write_file(scratch_ / "cell", drawn.cell());
    const bool quenched = drawn.parameters.contains(kOccupancy) || drawn.parameters.contains("p") ||
                          drawn.model == "spin-glass";
    const char* const samples = drawn.is_enumerable() ? "--samples 1000" : "--samples 200";
    const char* const goal =
        scalar ? (quenched ? "--update scalar --samples 40" : "--update scalar --measurements 1e4")
               : (quenched ? samples : "--measurements 1e5");
    run(study,
        fmt::format("{} {} {} --seed {} --chains 2 --threads 1", drawn.options(), goal,
                    drawn.hypercubic ? "" : "--lattice " + (scratch_ / "cell").string(), runs_));
    return query(study)[0]["standard"];
  }

  [[nodiscard]] Json oracle(const Drawn& drawn) {
    if (!drawn.is_enumerable()) return simulate(drawn, true);
    Json exact;
    for (const auto& [name, value] : drawn.enumerate())
      exact[name] = {{"value", value}, {"error", 0}};
    return exact;
  }

 private:
  Scratch scratch_;
  int runs_ = 0;
};
INSTANTIATE_TEST_SUITE_P(Batches, AnyDescription, testing::Range(0U, 6U));

double error_of(const Json& estimate) {
  return estimate["error"].is_null() ? 0 : estimate["error"].get<double>();
}

// An excitation that 1e5 measurements may miss has beta dE above 10. It adds up to 1e-3 to the
// specific heat, and 1e-4 to anything else. In the cold the scalar kernel is slow, unless nothing
// is frustrated.
TEST_P(AnyDescription, MatchesTheEnumerationOrTheScalarKernel) {
  std::mt19937 random(GetParam());
  for (int n = 0; n < 16; ++n) {
    Drawn drawn(random);
    for (const double beta = drawn.beta; beta > 1 && !drawn.is_enumerable() && !drawn.is_smooth();
         drawn.beta = beta)
      drawn = Drawn(random);
    SCOPED_TRACE(drawn.options() + "\n" + drawn.cell());
    const Json ours = simulate(drawn, false);
    const Json expected = oracle(drawn);
    EXPECT_LT(error_of(ours["energy"]),
              0.03 * std::max(1.0, std::abs(expected["energy"]["value"].get<double>())));
    for (const std::string name : {"energy", "specific_heat", "chi", "m_field", "density",
                                   "helicity", "link_overlap", "RMF"}) {
      if (!expected.contains(name) || expected[name].is_null()) continue;
      const double value = expected[name]["value"];
      const double unseen = name == "specific_heat" ? 1e-3 : 1e-4 * (1 + std::abs(value));
      EXPECT_NEAR(ours[name]["value"], value,
                  4 * std::hypot(error_of(ours[name]), error_of(expected[name])) + unseen)
          << name;
    }
  }
}

}  // namespace
}  // namespace fixscale::test
