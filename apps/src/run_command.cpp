#include <fmt/format.h>

#include <limits>
#include <sstream>

#include "commands.hpp"
#include "config.hpp"
#include "fit_output.hpp"
#include "fixscale/engine/run.hpp"
#include "fixscale/errors.hpp"
#include "fixscale/models/models.hpp"
#include "progress.hpp"
#include "results_output.hpp"
#include "text.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

constexpr std::uint64_t kMostMeasurements = 1'000'000'000'000'000'000;
constexpr std::uint64_t kMostUpdates = 1'000'000'000'000;
constexpr std::uint64_t kMostSamples = 100'000'000'000;
constexpr std::uint64_t kLongestSample = 10'000'000;
constexpr std::size_t kFewestPointsToFit = 4;
// Evaluating more would delay the end of a run that has a time limit.
constexpr std::size_t kMostPrintedPoints = 16;
constexpr std::size_t kMostPrintedShards = 8;

Options run_options() {
  return {
      {"model", "NAME", "see 'fixscale models' (default: the first, ising)"},
      {"dim", "D", "the dimension, 2 or 3"},
      {"sizes", "L1,L2,...", "the lattice sizes; also FROM:TO:COUNT"},
      {"beta", "B1,B2,...", "also FROM:TO:COUNT, or auto to find it (default: the critical point)"},
      {"param", "NAME=VALUE", "a parameter of the model", true},
      {"update", "NAME", "auto, metropolis, wolff or swendsen-wang (default: auto)"},
      {"measurements", "N", "goal: in total per point, over all replicas (default: 1e6)"},
      {"samples", "N", "goal, with disorder: the samples per point"},
      {"precision", "NAME=ERROR", "goal: a relative error at fixed coupling, such as chi=1e-3",
       true},
      {"time", "DURATION", "90s, 10m, 2h or HH:MM:SS; alone a goal, else a limit"},
      {"measure-every", "N", "updates per measurement"},
      {"cluster-every", "K", "measurements per cluster measurement, which gives RZ"},
      {"thermalize", "N", "updates before the first measurement (default: a warm-up by clusters)"},
      {"sample-length", "N", "with disorder: measurements of each of a sample's 8 replicas"},
      {"seed", "S", "default: drawn from the system, and recorded"},
      {"chains", "N", "per point (default: the number of CPUs, at least 2)"},
      {"blocks", "N", "the most jackknife blocks per point (default: 1024; 128 beyond 64 points)"},
      {"threads", "N", "per rank (default: the number of CPUs)"},
      {"memory", "SIZE", "per rank, for the running chains, such as 2G (default: half of all)"},
      {"shard", "K", "the part of the study that this job writes (default: 0)"},
      {"checkpoint-every", "DURATION", "default: 60s"},
      {"progress", "STYLE", "auto, plain, json or none"},
      {"config", "FILE", "an INI file of these options; the command line wins"},
  };
}

Named<double> parse_precision(std::string_view text) {
  Named<double> precision = parse_assignments(text);
  for (const auto& [name, error] : precision) {
    if (error <= 0 || error >= 1) {
      throw InputError(fmt::format("{}={} is no relative error between 0 and 1", name, error));
    }
  }
  return precision;
}

RunOptions parse_run(const Arguments& arguments) {
  RunOptions options;
  options.study = arguments.positional()[0];
  options.model = arguments.get("model", lower_case);
  options.update = arguments.get("update", lower_case);
  if (const auto dim = arguments.get("dim", Count{1, 9})) options.dim = static_cast<int>(*dim);
  options.sizes = arguments.get("sizes", parse_sizes).value_or(options.sizes);
  options.find_beta = arguments.get("beta", lower_case) == "auto";
  if (!options.find_beta)
    options.betas = arguments.get("beta", parse_betas).value_or(options.betas);
  options.parameters = arguments.get("param", parse_parameters).value_or(options.parameters);
  options.settings = {.measure_every = arguments.get("measure-every", Count{1, kMostUpdates}),
                      .cluster_every = arguments.get("cluster-every", Count{1, kMostUpdates}),
                      .thermalize = arguments.get("thermalize", Count{0, kMostUpdates}),
                      .chains = arguments.get("chains", Count{1, 100'000}),
                      .blocks = arguments.get("blocks", Count{32, 2048}),
                      .sample_length = arguments.get("sample-length", Count{1, kLongestSample})};
  options.goal.samples = arguments.get("samples", Count{1, kMostSamples}).value_or(0);
  options.goal.measurements =
      arguments.get("measurements", Count{1, kMostMeasurements}).value_or(0);
  options.goal.precision = arguments.get("precision", parse_precision).value_or(Named<double>());
  options.seconds = arguments.get("time", parse_duration);
  options.seed = arguments.get("seed", Count{0, std::numeric_limits<std::uint64_t>::max()});
  options.shard = arguments.get("shard", Count{0, 1'000'000'000}).value_or(0);
  options.threads = arguments.get("threads", Count{1, 1024});
  options.memory_bytes = arguments.get("memory", parse_memory);
  options.checkpoint_seconds =
      arguments.get("checkpoint-every", parse_duration).value_or(options.checkpoint_seconds);
  options.command = command_line("run", arguments);
  options.vector_target = vector_target();
  return options;
}

/// The warnings were part of the last progress report, unless there is none.
void print_results(const RunOptions& options, bool with_warnings, Observer& observer,
                   const Context& context) {
  const std::string advice =
      "for the results: fixscale query " + shell_word(options.study.string());
  if (find_shards(options.study).size() > kMostPrintedShards) return observer.notice(advice);
  const Study study(options.study);
  if (study.count_points() > kMostPrintedPoints) return observer.notice(advice);
  std::ostringstream unheard;
  context.out << (context.terminal() ? "\n" : "");
  write_results(study, {}, {},
                {context.models, context.out, with_warnings ? context.err : unheard, context.stop});
  if (study.count_points() < kFewestPointsToFit) return;
  std::vector<SeriesFit> fits = fit_study(study, {}, {});
  std::erase_if(fits, [](const SeriesFit& fit) {
    return !fit.exponents.nu.result && !fit.exponents.eta.result;
  });
  write_fits(fits, "summary", context.out);
  for (const SeriesFit& fit : fits) {
    if (!fit.exponents.warnings.empty())
      observer.notice("the fit has warnings; 'fixscale fit' shows them");
  }
}

int run(const Arguments& given, const Context& context) {
  Arguments arguments = given;
  const auto read = [](const std::string& file) { return read_config(file, run_options()); };
  if (const auto config = given.get("config", read)) arguments.add_defaults(*config);
  const RunOptions options = parse_run(arguments);
  const std::string style =
      arguments.get("progress", Choice{{"auto", "plain", "json", "none"}}).value_or("auto");
  const std::unique_ptr<Observer> observer = make_observer(style, context);

  const Outcome outcome = run_study(context.models, options, *observer, context.stop, context.team);
  if (outcome == Outcome::unstarted) {
    observer->notice("stopped before --beta auto had found its value; nothing is stored");
    return kStopped;
  }
  if (outcome != Outcome::interrupted) {
    print_results(options, style == "none" || (style == "auto" && context.terminal()), *observer,
                  context);
  }
  if (outcome == Outcome::finished) return kDone;
  observer->notice(
      fmt::format("{} before the goal, and checkpointed; to go on: fixscale run {}{}",
                  outcome == Outcome::interrupted ? "stopped" : "out of time",
                  shell_word(options.study.string()),
                  options.shard == 0 ? "" : fmt::format(" --shard {}", options.shard)));
  return kStopped;
}

}  // namespace

Command run_study_command() {
  return {"run",
          "STUDY",
          "Start, resume or extend a study.",
          "fixscale run cubic --model ising --dim 3 --sizes 8,16,32 --time 10m",
          run_options(),
          run};
}

}  // namespace fixscale
