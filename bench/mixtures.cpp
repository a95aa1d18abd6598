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

#include "catalogue/catalogue.hpp"
#include "fixscale/study.hpp"

namespace fixscale::bench {
namespace {

constexpr const char* kCadence = "updates per step";
constexpr const char* kFloods = "updates per flood";
using Values = std::map<std::string, std::uint64_t>;

/// The numbers of an update. Any value above 0 gives a correct chain.
std::map<std::string, std::uint64_t*> dials_of(Mixture& mixture) {
  std::map<std::string, std::uint64_t*> dials{{kCadence, &mixture.updates_per_step}};
  for (Turn& turn : std::span(mixture.update).subspan(1)) {
    const std::string name = turn.move->name;
    if (turn.seeds > 0U) {
      dials.insert({{kFloods, &turn.every}, {"seeds", &*turn.seeds}});
    } else if (!name.empty() && !turn.seeds) {
      dials[turn.every > 1 ? "updates per " + name : name] =
          turn.every > 1 ? &turn.every : &turn.times;
    }
  }
  return dials;
}

/// A model with other values on its dials. Without disorder, its warm-up is not charged.
class Retuned : public Model {
 public:
  Retuned(DescribedModel model, const Values& values) : model_(std::move(model)) {
    model_.recipe = [values](const Description& description) {
      Recipe recipe = recipe_for(description);
      Mixture& mixture = recipe.mixture;
      mixture.steps_per_sparse_pass =
          mixture.steps_per_sparse_pass * mixture.updates_per_step / values.at(kCadence) + 1;
      for (const auto& [name, value] : dials_of(mixture)) *value = values.at(name);
      return recipe;
    };
  }

  [[nodiscard]] ModelInfo info() const override { return model_.info(); }
  [[nodiscard]] Plan plan(const Point& point) const override {
    Plan plan = model_.plan(point);
    if (!plan.schema.quenched) plan.warm_up_steps = 1;
    return plan;
  }
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    std::unique_ptr<Chain> chain = model_.make_chain(point, key);
    const Plan plan = model_.plan(point);
    for (std::uint64_t step = 0; !plan.schema.quenched && step < plan.warm_up_steps; ++step)
      chain->warm_up();
    return chain;
  }

 private:
  DescribedModel model_;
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

Trial run_trial(const DescribedModel& model, const Point& point, const Values& values,
                double seconds) {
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
using Step = std::vector<std::string>;

// A measurement pays most just after a flood, so the two counts also turn together.
std::vector<Step> moves_of(const Values& values) {
  std::vector<Step> moves;
  for (const auto& [name, value] : values) moves.push_back({name});
  if (values.contains(kFloods)) moves.push_back({kCadence, kFloods});
  return moves;
}

void search(const DescribedModel& model, const Point& point, double seconds) {
  Values values;
  Mixture mixture = recipe_for(model.description(point)).mixture;
  for (const auto& [name, value] : dials_of(mixture)) values[name] = *value;
  const Trial first = run_trial(model, point, values, 2 * seconds);
  Trial best = first;
  fmt::print("{} {}D L={}: {}\n", point.series.model, point.series.dim, point.size,
             model.plan(point).method);
  for (bool moved = true; std::exchange(moved, false);) {
    for (const Step& move : moves_of(values)) {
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
  for (const DescribedModel& model : described_models()) {
    const ModelInfo info = model.info();
    if ((name != "all" && name != info.name) || info.updates[0] != "auto") continue;
    const auto critical = std::ranges::find_if(info.critical_points, [&](const CriticalPoint& one) {
      return one.dim == dim && one.lattice.empty();
    });
    if (critical == info.critical_points.end()) continue;
    found = true;
    bench::search(
        model, {{info.name, dim, critical->parameters, "auto"}, std::stoi(argv[3]), critical->beta},
        std::stod(argv[4]));
  }
  if (!found) throw InputError("no such model has a mixture and a known critical point there");
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
