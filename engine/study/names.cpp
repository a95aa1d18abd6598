#include <fmt/format.h>
#include <array>
#include <string>

#include "fixscale/study/results.hpp"

namespace fixscale {

Named<double> parameters_of(const Series& series) {
  std::map<std::string, double> all = series.parameters;
  all.insert({{kField, 0}, {kOccupancy, 1}});
  return {all.begin(), all.end()};
}

LinePoint line_point_of(const SeriesFit& fit) {
  const Exponents& own = fit.exponents;
  LinePoint point{fit.series, own.transition, own.beta_c[0], own.second_beta_c, own.latent_heat};
  for (const FittedValue& value : own.values)
    point.largest_size = std::max(point.largest_size, value.size);
  return point;
}

Conditions conditions_of(const Point& point) {
  return {point.series.dim, point.size, point.beta, parameters_of(point.series)};
}

std::string format_parameters(const Series& series) {
  std::string text = series.lattice;
  const auto add = [&](const std::string& word) { text += (text.empty() ? "" : " ") + word; };
  if (!series.shape.empty()) add(series.shape);
  if (!series.boundary.empty()) add(series.boundary);
  if (!series.wave_vector.empty() && series.wave_vector != kFoundOrder)
    add("q=(" + series.wave_vector + ")");
  for (const auto& [name, value] : series.parameters) add(fmt::format("{}={}", name, value));
  return text;
}

std::string format_series(const Series& series) {
  const std::string parameters = format_parameters(series);
  return fmt::format("{}{}{} {}D {}{}{}", series.model, parameters.empty() ? "" : " ", parameters,
                     series.dim, series.update, series.control.empty() ? "" : " against ",
                     series.control);
}

std::string control_of(const Series& series) {
  return series.control.empty() ? "beta" : series.control;
}

std::string format_place(const Point& point) {
  return fmt::format("L = {}, {} = {:.13g}", point.size, control_of(point.series), point.beta);
}

std::string format_warning(const Warning& warning) {
  std::string text = warning.series.empty() ? "" : warning.series + ": ";
  if (warning.size && warning.beta) {
    Point point{{}, *warning.size, *warning.beta};
    point.series.control = warning.control;
    text += format_place(point) + ": ";
  } else if (warning.size) {
    text += fmt::format("L = {}: ", *warning.size);
  }
  return text + warning.text;
}

const char* name_of(Rows rows) {
  constexpr std::array<const char*, 3> kNames{"measurements", "bins", "summary"};
  return kNames[static_cast<std::size_t>(rows)];
}

const char* name_of(RunState state) {
  constexpr std::array<const char*, 4> kNames{"finished", "stopped", "died", "running"};
  return kNames[static_cast<std::size_t>(state)];
}

}  // namespace fixscale
