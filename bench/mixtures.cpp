// Finds the best mixture of updates again, for one lattice or for every model. Starting from the
// built-in one, it halves and doubles each number, and moves on while that saves CPU time beyond
// the noise. A saving is the built-in mixture's CPU time x variance at fixed coupling over a
// trial's.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "fixscale/models.hpp"
#include "fixscale/study.hpp"
#include "lanes/tunable.hpp"

namespace fixscale::bench {
namespace {

constexpr const char* kCadence = "updates per step";
constexpr const char* kFloods = "updates per flood";
using Values = std::map<std::string, std::uint64_t>;

/// A model with other values on its dials. Without disorder, its warm-up is not charged.
class Retuned : public Model {
 public:
  Retuned(const Model& model, Values values) : model_(model), values_(std::move(values)) {}

  [[nodiscard]] ModelInfo info() const override { return model_.info(); }
  [[nodiscard]] Plan plan(const Point& point) const override {
    Plan plan = model_.plan(point);
    plan.cluster_every = plan.cluster_every * plan.measure_every / values_.at(kCadence) + 1;
    plan.measure_every = values_.at(kCadence);
    if (!plan.schema.quenched) plan.warm_up_steps = 1;
    return plan;
  }
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    std::unique_ptr<Chain> chain = model_.make_chain(point, key);
    const Plan plan = model_.plan(point);
    for (std::uint64_t step = 0; !plan.schema.quenched && step < plan.warm_up_steps; ++step)
      chain->warm_up();
    for (const Dial& dial : dynamic_cast<Tunable&>(*chain).dials())
      *dial.value = values_.at(dial.name);
    return chain;
  }

 private:
  const Model& model_;
  Values values_;
};

struct Trial {
  /// Better than `other` by twice the noise of their ratio.
  [[nodiscard]] bool beats(const Trial& other) const {
    return std::log(other.chi * other.slope / (chi * slope)) / 2 >
           2 * std::hypot(noise, other.noise);
  }

  Values values;
  double chi = HUGE_VAL;  ///< CPU seconds x (relative error)^2
  double slope = HUGE_VAL;
  double noise = 0;  ///< Of each, relative.
};

Trial run_trial(const Model& model, const Point& point, const Values& values, double seconds) {
  static std::uint64_t seed = 0;
  const auto folder = std::filesystem::temp_directory_path() / fmt::format("mixtures-{}", getpid());
  const Study study(folder, {std::make_shared<Retuned>(model, values)});
  RunOptions options;
  options.dim = point.series.dim;
  options.parameters = point.series.parameters;
  options.sizes = {point.size};
  options.betas = {point.beta};
  options.seconds = seconds;
  options.seed = ++seed;
  options.threads = options.settings.chains = 1;
  options.settings.blocks = 2048;
  study.run(options);
  Trial trial{values};
  study.query({}, [&](const PointResults& found) {
    const auto merit = [&](const char* name) {
      const Estimate& estimate = find_named(found.results.fixed, name)->estimate;
      return found.effort.cpu_seconds *
             std::pow(estimate.error.value_or(HUGE_VAL) / estimate.value.value_or(1), 2);
    };
    trial = {values, merit("chi"), merit("dRxi"),
             std::sqrt(2 / static_cast<double>(found.results.blocks))};
  });
  std::filesystem::remove_all(folder);
  return trial;
}

/// The dials that turn together.
using Move = std::vector<std::string>;

// A measurement pays most just after a flood, so the two counts also turn together.
std::vector<Move> moves_of(const Values& values) {
  std::vector<Move> moves;
  for (const auto& [name, value] : values) moves.push_back({name});
  if (values.contains(kFloods)) moves.push_back({kCadence, kFloods});
  return moves;
}

void search(const Model& model, const Point& point, double seconds) {
  Values values{{kCadence, model.plan(point).measure_every}};
  const std::unique_ptr<Chain> chain = model.make_chain(point, {});
  for (const Dial& dial : dynamic_cast<Tunable&>(*chain).dials()) values[dial.name] = *dial.value;
  const Trial first = run_trial(model, point, values, 2 * seconds);
  Trial best = first;
  fmt::print("{} {}D L={}: {}\n", point.series.model, point.series.dim, point.size,
             model.plan(point).method);
  for (bool moved = true; std::exchange(moved, false);) {
    for (const Move& move : moves_of(values)) {
      for (const bool doubled : {false, true}) {
        Values changed = best.values;
        for (const std::string& name : move)
          changed[name] = doubled ? changed[name] * 2 : changed[name] / 2;
        if (std::ranges::any_of(move, [&](const auto& name) { return changed[name] == 0; }))
          continue;
        const Trial trial = run_trial(model, point, changed, seconds);
        const bool better = trial.beats(best);
        fmt::print("  {} {}: saves {:.2f} for chi and {:.2f} for dRxi, +-{:.0f}%{}\n",
                   fmt::join(move, " and "), doubled ? "doubled" : "halved", first.chi / trial.chi,
                   first.slope / trial.slope, 100 * std::hypot(trial.noise, first.noise),
                   better ? ", taken" : "");
        std::fflush(stdout);
        if (!better) continue;
        best = trial;
        moved = true;
        break;
      }
    }
  }
  fmt::print("  best:");
  for (const auto& [name, value] : best.values) fmt::print(" {} = {};", name, value);
  fmt::print("{}\n", best.values == values ? " as built in" : "");
}

}  // namespace
}  // namespace fixscale::bench

int main(int argc, char** argv) try {
  using namespace fixscale;
  if (argc != 5) throw InputError("usage: bench_mixtures MODEL|all DIM L SECONDS_PER_TRIAL");
  const std::string name = argv[1];
  const int dim = std::stoi(argv[2]);
  bool found = false;
  for (const auto& model : built_in_models()) {
    const ModelInfo info = model->info();
    if ((name != "all" && name != info.name) || info.updates[0] != "auto") continue;
    const auto critical = std::ranges::find_if(info.critical_points, [&](const CriticalPoint& one) {
      return one.dim == dim && one.lattice.empty();
    });
    if (critical == info.critical_points.end()) continue;
    found = true;
    bench::search(
        *model,
        {{info.name, dim, critical->parameters, "auto"}, std::stoi(argv[3]), critical->beta},
        std::stod(argv[4]));
  }
  if (!found) throw InputError("no such model has a mixture and a known critical point there");
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
