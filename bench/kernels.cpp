// Spin updates per second of each kernel on one core, as a ratio to the textbook code.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <functional>
#include <memory>
#include <string>

#include "fixscale/models/models.hpp"
#include "textbook.hpp"

namespace fixscale::bench {
namespace {

/// Does some updates and returns the number of updated spins.
using Work = std::function<double()>;

void add(const std::string& name, const std::function<Work()>& prepare) {
  const auto work = std::make_shared<Work>();
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
    if (!*work) *work = prepare();
    double spins = 0;
    while (state.KeepRunning()) spins += (*work)();
    state.counters["spins"] = {spins, benchmark::Counter::kIsRate};
  });
}

template <std::size_t kDim>
Work textbook(int size, bool cluster) {
  const auto lattice =
      std::make_shared<Textbook<kDim>>(static_cast<std::size_t>(size), critical_beta(kDim));
  for (std::size_t flips = 0; flips < 10'000'000;) flips += lattice->wolff_cluster();
  return [=] {
    if (cluster) return static_cast<double>(lattice->wolff_cluster());
    lattice->metropolis_sweep();
    return static_cast<double>(lattice->volume());
  };
}

Work product(const Point& point, const std::string& target) {
  select_vector_target(target);
  const std::shared_ptr<Chain> chain = built_in_models()[0]->make_chain(point, {});
  for (int step = 0; step < 60; ++step) chain->warm_up();
  return [=] {
    const double before = chain->spin_updates();
    chain->update(8);
    return chain->spin_updates() - before;
  };
}

void add_lattice(int dim, int size) {
  const std::string place = fmt::format("{}D L={} | ", dim, size);
  const auto add_textbook = [&](const char* name, bool cluster) {
    add(place + name,
        [=] { return dim == 2 ? textbook<2>(size, cluster) : textbook<3>(size, cluster); });
  };
  const auto add_product = [&](const std::string& update, const std::string& target) {
    const Point point{{"ising", dim, {}, update}, size, critical_beta(dim)};
    add(fmt::format("{}{}, {}", place, update, target), [=] { return product(point, target); });
  };
  add_textbook("textbook Metropolis", false);
  for (const std::string& target : vector_targets()) add_product("metropolis", target);
  add_textbook("textbook Wolff", true);
  for (const char* update : {"wolff", "swendsen-wang"}) add_product(update, vector_targets()[0]);
}

/// Compares each line with the textbook line before it.
class Ratios : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override {
    fmt::print(
        "| lattice | kernel | spins/ns | ns/spin | over the textbook |\n|---|---|---|---|---|\n");
    return true;
  }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const double rate = run.counters.at("spins") / 1e9;
      if (run.benchmark_name().find("textbook") != std::string::npos) baseline_ = rate;
      fmt::print("| {} | {:.3g} | {:.3g} | {:.3g} |\n", run.benchmark_name(), rate, 1 / rate,
                 rate / baseline_);
    }
  }

 private:
  double baseline_ = NAN;
};

}  // namespace
}  // namespace fixscale::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (const auto& [dim, size] : {std::pair{2, 32}, {2, 64}, {3, 32}, {3, 128}}) {
    fixscale::bench::add_lattice(dim, size);
  }
  fixscale::bench::Ratios reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
}
