#include "commands/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <optional>
#include <string_view>

#include "fixscale/internal/temperature.hpp"
#include "options/config.hpp"
#include "options/values.hpp"
#include "output/text.hpp"

namespace fixscale {

namespace {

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
    intervals.emplace_back(value - 1e-12 * std::abs(value), value + 1e-12 * std::abs(value));
  }
  return intervals;
}

std::vector<double> parse_sizes_as_reals(std::string_view text) {
  const std::vector<int> sizes = parse_sizes(text);
  return {sizes.begin(), sizes.end()};
}

bool passes(const std::vector<Interval>& filter, double value) {
  return std::ranges::any_of(filter, [&](const Interval& interval) {
    return interval.first <= value && value <= interval.second;
  });
}

/// An option that narrows the points to those for which `test(value, point)` holds.
template <class Parse, class Test>
void add_filter(Options& options, const Option& option, Parse parse, Test test, Query& query) {
  options.add(option, parse, [&query, test](const decltype(parse(std::string()))& value) {
    query.wanted = [before = query.wanted, test, value](const Point& point) {
      return (!before || before(point)) && test(value, point);
    };
  });
}

Named<double> parse_fix(std::string_view text) {
  return lower_case(trim(text)) == "optimal" ? Named<double>() : parse_assignments(text, 1);
}

}  // namespace

std::string Command::command_line() const {
  std::string line = std::string("fixscale ") + about.name;
  for (const std::string& word : options.words()) line += " " + shell_word(word);
  return line;
}

Commands all_commands() {
  Commands commands;
  for (const auto make :
       {run_study_command, status_command, query_command, fit_command, report_command,
        merge_command, ingest_command, describe_command, models_command}) {
    commands.push_back(make());
  }
  return commands;
}

void add_fixing_options(Options& options, Request& request) {
  options.add_switch(
      "no-damping",
      "never move lambda off the optimum; with --no-controls --order 1, exactly the paper's method",
      request.damping, false);
  options.add_switch("rescale",
                     "fix the couplings that give beta_f best, and cancel the other noise by a "
                     "factor; best for dU4 in 3D",
                     request.rescale);
  options.add({"targets", "R=VALUE,...",
               "or auto, from the crossings of the sizes (default: the critical values)", true},
              or_word("auto", [](std::string_view text) { return parse_assignments(text); }),
              set_or_flag(request.targets, request.own_targets));
}

void add_query_options(Options& options, Query& query) {
  Request& request = query.request;
  options.add({"fix", "COMBINATION", "optimal (default), a coupling such as Rxi, or U4=1,Rxi=-0.5"},
              parse_fix, request.fix);
  options.add({"couplings", "R1,R2,...", "those that may be used (default: all)"}, parse_list,
              request.couplings);
  options.add_switch("no-controls", "leave out the control variates and the auxiliary couplings",
                     request.controls, false);
  options.add({"order", "K", "cut the series in beta after order K, 1 to 7; 1 is the paper's"},
              parse_int, request.order);
  options.add({"define", "NAME=FORMULA", "a further quantity, such as 'Q=m2^2/m4'", true},
              parse_definitions, request.definitions);
  add_filter(
      options, {"sizes", "L1,L2,...", "only these sizes; also FROM:TO"},
      [](std::string_view text) { return parse_filter(text, parse_sizes_as_reals); },
      [](const auto& sizes, const Point& point) { return passes(sizes, point.size); }, query);
  add_filter(
      options, {"beta", "B1,B2,...", "only these simulated values; also FROM:TO"},
      [](std::string_view text) { return parse_filter(text, parse_reals); },
      [](const auto& betas, const Point& point) { return passes(betas, point.beta); }, query);
  add_filter(
      options, {"temperature", "T1,T2,...", "likewise, for beta = 1/T"},
      [](std::string_view text) { return parse_filter(text, parse_reals); },
      [](const auto& temperatures, const Point& point) {
        return passes(temperatures, temperature_of(point.beta));
      },
      query);
  add_filter(
      options, {"param", "NAME=V1,V2,...", "only these values of a parameter; also FROM:TO", true},
      [](std::string_view text) {
        Named<std::vector<Interval>> filters;
        for (const auto& [name, list] : split_lists(text))
          filters.emplace_back(name, parse_filter(list, parse_values));
        return filters;
      },
      [](const auto& filters, const Point& point) {
        Named<double> own = parameters_of(point.series);
        own.emplace_back(point.series.control, point.beta);
        return std::ranges::all_of(filters, [&](const auto& filter) {
          const double* const value = find_named(own, filter.first);
          return value != nullptr && passes(filter.second, *value);
        });
      },
      query);
  add_filter(
      options, {"model", "NAME", "only the series of this model"}, lower_case,
      [](const auto& model, const Point& point) { return point.series.model == model; }, query);
  add_filter(
      options, {"lattice", "NAME", "only the series on this lattice, which may be a file"},
      read_lattice,
      [](const Lattice& lattice, const Point& point) {
        return point.series.lattice == lattice.name &&
               (lattice.dim == 0 || lattice.dim == point.series.dim);
      },
      query);
  add_filter(
      options, {"update", "NAME", "only the series with this update"}, lower_case,
      [](const auto& update, const Point& point) { return point.series.update == update; }, query);
}

void add_fit_options(Options& options, FitOptions& fit) {
  options.add({"min-size", "L", "leave out smaller sizes (default: 6, if four sizes remain)"},
              parse_int, fit.min_size);
  options.add({"omega", "W1,W2,...",
               "the exponents of corrections to scaling, the leading one first, or none (default: "
               "the class's)"},
              or_word("none", parse_reals),
              [&fit](const std::optional<std::vector<double>>& omega) {
                fit.omega = omega.value_or(std::vector<double>());
                fit.corrections = omega.has_value();
              });
  options.add(
      {"class", "NAME", "the universality class, such as ising-3d, in place of the model's"},
      lower_case, fit.universality);
  options.add(
      {"boundary", "KIND",
       "of imported data: periodic or open (default: as ingested, or else the data decide)"},
      parse_boundary, fit.boundary);
  add_exponents_option(options, "known holds nu and eta at the values of the class (default: free)",
                       fit.known_exponents);
}

void add_exponents_option(Options& options, const std::string& help, bool& known) {
  const std::vector<std::string> words{"free", "known"};
  options.add(
      {"exponents", "HOW", help, false, words},
      [=](std::string_view text) { return Choice{words}(text) == "known"; }, known);
}

void add_drop_option(Options& options, std::vector<std::string>& dropped) {
  options.add(
      {"drop", "TERM,...",
       "leave these out of the Hamiltonian: dm, tensor, anisotropy, or one that is refused", true},
      [](std::string_view text) { return parse_list(lower_case(text)); }, dropped);
}

void add_progress_option(Options& options, std::string& style) {
  style = "auto";
  options.add_choice("progress", "STYLE", "auto, plain, json or none",
                     {"auto", "plain", "json", "none"}, style);
}

void add_format_option(Options& options, const std::vector<std::string>& formats,
                       std::string& format) {
  format = formats[0];
  options.add_choice("format", "FORMAT",
                     fmt::format("{} (default: {})", fmt::join(formats, ", "), format), formats,
                     format);
}

}  // namespace fixscale
