#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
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

/// For long tables, which `std::from_chars` alone reads a quarter more slowly. Returns the end of
/// the number, or null. The text has a line end. Up to 15 digits make an exact integer, and its
/// quotient by an exact power of ten is rounded correctly (Clinger 1990).
inline const char* read_plain_number(const char* start, const char* end, double& value) {
  static constexpr std::array<double, 16> kPowers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *start == '-';
  const char* const first = start + (negative ? 1 : 0);
  const char* at = first;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    for (unsigned digit = 0; (digit = static_cast<unsigned>(*at - '0')) < 10; ++at)
      digits = 10 * digits + digit;
  };
  take_digits();
  if (at == first) return nullptr;
  const char* const point = *at == '.' ? ++at : nullptr;
  if (point != nullptr) take_digits();
  if (at - first > 15 || (*at | ' ') == 'e') {
    const auto [stop, error] = std::from_chars(start, end, value);
    return error == std::errc() ? stop : nullptr;
  }
  const auto whole = static_cast<std::int64_t>(digits);
  value = static_cast<double>(negative ? -whole : whole);
  if (point != nullptr) value /= kPowers[static_cast<std::size_t>(at - point)];
  return at;
}

}  // namespace fixscale
