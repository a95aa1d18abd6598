#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/analysis/request.hpp"

// The values of options. Each parser throws InputError, naming the value and what is allowed.

namespace fixscale {

std::string_view trim(std::string_view text);
/// The trimmed parts; none may be empty.
std::vector<std::string> split(std::string_view text, char separator);
std::string lower_case(std::string_view text);

/// Finite.
double parse_real(std::string_view text);
double parse_positive(std::string_view text);

/// A whole number within the bounds, also as 1e6.
struct Count {
  std::uint64_t least;
  std::uint64_t most;

  std::uint64_t operator()(std::string_view text) const;
};

/// One of the words, in any letter case.
struct Choice {
  std::vector<std::string> words;

  std::string operator()(std::string_view text) const;
};

/// 90, 90s, 10m, 2h, 7d, HH:MM:SS or D-HH:MM:SS, as seconds.
double parse_duration(std::string_view text);
/// 500M, 2G or 1.5GiB, in powers of 1024, as bytes.
double parse_memory(std::string_view text);
/// 8,16,32 or FROM:TO:COUNT.
std::vector<int> parse_sizes(std::string_view text);
/// B, B1,B2,... or FROM:TO:COUNT.
std::vector<double> parse_betas(std::string_view text);
/// NAME=VALUE,... With `bare`, a name alone has that value.
Named<double> parse_assignments(std::string_view text, std::optional<double> bare = std::nullopt);
/// The assignments of --param.
std::map<std::string, double> parse_parameters(std::string_view text);
/// NAME=FORMULA,...
Named<std::string> parse_definitions(std::string_view text);

}  // namespace fixscale
