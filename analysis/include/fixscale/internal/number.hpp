#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

namespace fixscale {

/// Empty unless the whole text is a finite number.
inline std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace fixscale
