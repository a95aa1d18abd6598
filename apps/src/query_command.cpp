#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commands.hpp"
#include "fixscale/analysis/moments.hpp"
#include "fixscale/errors.hpp"
#include "results_output.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

Named<double> parse_fix(std::string_view text) {
  if (lower_case(trim(text)) == "optimal") return {};
  Named<double> lambda = parse_assignments(text, 1);
  std::erase_if(lambda, [](const auto& entry) { return entry.second == 0; });
  if (lambda.empty()) throw InputError("every coefficient is 0");
  return lambda;
}

std::vector<std::string> parse_names(std::string_view text) { return split(text, ','); }

using Interval = std::pair<double, double>;

/// A list picks values; FROM:TO picks all between.
std::vector<Interval> parse_filter(std::string_view text,
                                   std::vector<double> (*parse_list)(std::string_view)) {
  if (std::ranges::count(text, ':') == 1) {
    const std::vector<std::string> ends = split(text, ':');
    const double from = parse_real(ends[0]);
    const double to = parse_real(ends[1]);
    return {{std::min(from, to), std::max(from, to)}};
  }
  std::vector<Interval> intervals;
  for (const double value : parse_list(text)) {
    intervals.emplace_back(value * (1 - 1e-12), value * (1 + 1e-12));
  }
  return intervals;
}

std::vector<double> parse_sizes_as_reals(std::string_view text) {
  const std::vector<int> sizes = parse_sizes(text);
  return {sizes.begin(), sizes.end()};
}

bool passes(const std::optional<std::vector<Interval>>& filter, double value) {
  return !filter || std::ranges::any_of(*filter, [&](const Interval& interval) {
    return interval.first <= value && value <= interval.second;
  });
}

int run_query(const Arguments& arguments, const Context& context) {
  ResultsFormat format{.covariance = arguments.has("covariance"),
                       .jackknife = arguments.has("jackknife")};
  const bool exports = format.covariance || format.jackknife;
  format.name = arguments.get("format", Choice{{"table", "json", "csv", "latex"}})
                    .value_or(exports ? "json" : "table");
  if (exports && format.name != "json") {
    throw InputError("--covariance and --jackknife need --format json");
  }
  Query query = parse_query(arguments);
  query.request.samples = exports;
  query.request.at_beta = arguments.get("at-beta", parse_positive);
  query.cancelled = [&] { return context.out.fail(); };
  const Study study(arguments.positional()[0]);
  require_a_point(study, query);
  return write_results(study, query, format, context) ? kDone : kFailed;
}

}  // namespace

void require_a_point(const Study& study, const Query& query) {
  for (const SeriesPoints& series : study.series()) {
    for (std::size_t i = 0; i < series.places.size(); ++i) {
      if (query.wanted(series.point(i))) return;
    }
  }
  throw InputError("no point of the study passes the filters; 'fixscale status' lists its points");
}

Options request_options() {
  return {
      {"fix", "COMBINATION", "optimal (default), a coupling such as Rxi, or U4=1,Rxi=-0.5"},
      {"couplings", "R1,R2,...", "those that the optimal combination may use (default: all)"},
      {"no-controls", nullptr, "leave out the control variates: exactly the paper's method"},
      {"targets", "R=VALUE,...",
       "or auto, from the crossings of the sizes (default: the critical values)", true},
      {"order", "K", "cut the series in beta after order K, 1 to 7; 1 is the paper's"},
      {"define", "NAME=FORMULA", "a further quantity, such as 'Q=m2^2/m4'", true},
      {"sizes", "L1,L2,...", "only these sizes; also FROM:TO"},
      {"beta", "B1,B2,...", "only these simulated values; also FROM:TO"},
      {"model", "NAME", "only the series of this model"},
      {"update", "NAME", "only the series with this update"},
  };
}

Query parse_query(const Arguments& arguments) {
  Query query;
  Request& request = query.request;
  request.fix = arguments.get("fix", parse_fix).value_or(request.fix);
  request.couplings = arguments.get("couplings", parse_names).value_or(request.couplings);
  if (!request.fix.empty() && !request.couplings.empty()) {
    throw InputError("--couplings chooses for the optimal combination, but --fix gives another");
  }
  request.controls = !arguments.has("no-controls");
  request.own_targets = arguments.get("targets", lower_case) == "auto";
  if (!request.own_targets) {
    request.targets =
        arguments.get("targets", [](std::string_view text) { return parse_assignments(text); })
            .value_or(request.targets);
  }
  if (const auto order = arguments.get("order", Count{1, kTerms - 1})) {
    request.order = static_cast<int>(*order);
  }
  request.definitions = arguments.get("define", parse_definitions).value_or(request.definitions);
  query.wanted =
      [sizes = arguments.get(
           "sizes", [](std::string_view text) { return parse_filter(text, parse_sizes_as_reals); }),
       betas = arguments.get("beta",
                             [](std::string_view text) { return parse_filter(text, parse_betas); }),
       model = arguments.get("model", lower_case),
       update = arguments.get("update", lower_case)](const Point& point) {
        return passes(sizes, point.size) && passes(betas, point.beta) &&
               (!model || *model == point.series.model) &&
               (!update || *update == point.series.update);
      };
  return query;
}

Command query_command() {
  Options options = request_options();
  options.insert(options.end(),
                 {{"at-beta", "B", "reweight the standard results to this beta"},
                  {"format", "FORMAT", "table (default), json, csv or latex"},
                  {"covariance", nullptr, "add the covariance matrix of all results to the JSON"},
                  {"jackknife", nullptr, "add the jackknife samples of all results to the JSON"}});
  return {"query",
          "STUDY",
          "Evaluate a study, also while it runs.",
          "fixscale query cubic --fix Rxi --define 'Q=m2^2/m4' --format json",
          options,
          run_query};
}

}  // namespace fixscale
