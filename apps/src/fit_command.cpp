#include "commands.hpp"
#include "fit_output.hpp"
#include "fixscale/errors.hpp"
#include "results_output.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

constexpr double kLargestOmega = 10;

double parse_omega(std::string_view text) {
  const double omega = parse_positive(text);
  if (omega < 0.01 || omega > kLargestOmega)
    throw InputError(std::string(text) + " is outside 0.01 to 10");
  return omega;
}

int run_fit(const Arguments& arguments, const Context& context) {
  const std::string format =
      arguments.get("format", Choice{{"table", "json", "csv", "latex"}}).value_or("table");
  const Query query = parse_query(arguments);
  const FitOptions options = parse_fit(arguments);
  const Study study(arguments.positional()[0]);
  require_a_point(study, query);
  const std::vector<SeriesFit> fits = fit_study(study, query, options);
  write_fits(fits, format, context.out);
  for (const std::string& warning : study.warnings()) warn(context, warning);
  int code = kDone;
  for (const SeriesFit& fit : fits) {
    for (const std::string& warning : fit.exponents.warnings) {
      warn(context, format_series(fit.series) + ": " + warning);
    }
    if (fit.lost_chains) code = kFailed;
  }
  return code;
}

}  // namespace

Options fit_options() {
  Options options{
      {"min-size", "L", "leave out smaller sizes (default: 6, if four sizes remain)"},
      {"omega", "W", "the exponent of corrections to scaling, or none (default: the model's)"}};
  const Options request = request_options();
  options.insert(options.end(), request.begin(), request.end());
  return options;
}

FitOptions parse_fit(const Arguments& arguments) {
  FitOptions options;
  options.min_size = static_cast<int>(arguments.get("min-size", Count{1, 1'000'000}).value_or(0));
  options.corrections = arguments.get("omega", lower_case) != "none";
  if (options.corrections) options.omega = arguments.get("omega", parse_omega);
  return options;
}

Command fit_command() {
  Options options = fit_options();
  options.push_back({"format", "FORMAT", "table (default), json, csv or latex"});
  return {"fit",
          "STUDY",
          "Fit nu, eta and beta_c to the results at fixed coupling.",
          "fixscale fit cubic --min-size 8",
          options,
          run_fit};
}

}  // namespace fixscale
