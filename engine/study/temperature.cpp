#include "fixscale/internal/temperature.hpp"

#include <fmt/format.h>
#include <charconv>

#include "fit/budget.hpp"

namespace fixscale {

double temperature_of(double beta) {
  const std::string text = fmt::format("{:.15g}", 1 / beta);
  double rounded = 0;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return 1 / rounded == beta ? rounded : 1 / beta;
}

Estimate temperature_of(const Estimate& beta) {
  if (!beta.value) return {};
  const double value = 1 / *beta.value;
  return {value, beta.error ? std::optional(*beta.error * value * value) : std::nullopt, {}, {}};
}

std::optional<Fitted> temperature_of(const std::optional<Fitted>& beta) {
  return beta ? std::optional(inverse(*beta)) : std::nullopt;
}

}  // namespace fixscale
