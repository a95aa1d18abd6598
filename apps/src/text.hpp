#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/analysis/results.hpp"
#include "fixscale/engine/study.hpp"

// Numbers and tables for people to read.

namespace fixscale {

/// 41.402(23), with two digits of the error; "-" without a value.
std::string format_estimate(const Estimate& estimate);
std::string format_gain(std::optional<double> gain);
/// 4096, or with disorder: 4096 (16 samples)
std::string format_count(std::uint64_t measurements, std::optional<std::uint64_t> samples);
/// 45s, 12m30s, 3h05m or 2d04h.
std::string format_duration(double seconds);
/// U4 -0.43 U6 +0.15 Rxi
std::string format_lambda(const Named<double>& lambda);
/// ising 3D wolff, with the parameters after the model.
std::string format_series(const Series& series);
std::string format_parameters(const Series& series);

using Row = std::vector<std::string>;
/// One line per row, with the columns aligned to the left.
std::vector<std::string> align(const std::vector<Row>& rows);

/// One line that cannot steer a terminal and is of bounded length.
std::string printable(std::string_view text);
/// A cell that a spreadsheet reads as this text, never as a formula.
std::string csv_text(std::string_view text);
std::string csv_number(std::optional<double> number);
std::string html_text(std::string_view text);
std::string latex_text(std::string_view text);
/// In math mode.
std::string latex_estimate(const Estimate& estimate);
/// One word for a POSIX shell.
std::string shell_word(std::string_view text);

}  // namespace fixscale
