#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

constexpr std::size_t kLongestLine = 700;

int decimal_exponent(double value) { return static_cast<int>(std::floor(std::log10(value))); }

std::string with_error(double value, double error) {
  int place = decimal_exponent(error) - 1;
  if (std::round(error / std::pow(10, place)) >= 100) ++place;
  const double unit = std::pow(10, place);
  const double digits = std::round(error / unit);
  if (place >= 0) {
    return fmt::format("{:.0f}({:.0f})", std::round(value / unit) * unit + 0.0, digits * unit);
  }
  if (place == -1) return fmt::format("{:.1f}({:.1f})", value, digits / 10);
  return fmt::format("{:.{}f}({:.0f})", value, -place, digits);
}

}  // namespace

std::string format_estimate(const Estimate& estimate) {
  if (!estimate.value) return "-";
  if (!estimate.error) return fmt::format("{:.8g}", *estimate.value + 0.0);
  const int exponent = decimal_exponent(std::max(std::abs(*estimate.value), *estimate.error));
  if (exponent > -5 && exponent < 8) return with_error(*estimate.value, *estimate.error);
  const double scale = std::pow(10, exponent);
  return fmt::format("{}e{}", with_error(*estimate.value / scale, *estimate.error / scale),
                     exponent);
}

std::string format_gain(std::optional<double> gain) {
  return gain ? fmt::format("{:.{}f}", *gain, *gain < 100 ? 1 : 0) : "-";
}

std::string format_duration(double seconds) {
  if (seconds > 1e10) return "centuries";
  const long whole = std::lround(seconds);
  if (whole < 60) return fmt::format("{}s", whole);
  if (whole < 3600) return fmt::format("{}m{:02}s", whole / 60, whole % 60);
  if (whole < 86400) return fmt::format("{}h{:02}m", whole / 3600, whole / 60 % 60);
  return fmt::format("{}d{:02}h", whole / 86400, whole / 3600 % 24);
}

std::string format_lambda(const Named<double>& lambda) {
  std::string text;
  for (const auto& [name, weight] : lambda) {
    if (!text.empty()) text += weight < 0 ? " " : " +";
    text += weight == 1 ? name
                        : fmt::format("{:.{}f} {}", weight, std::abs(weight) < 0.1 ? 3 : 2, name);
  }
  return text;
}

std::string format_parameters(const Series& series) {
  std::string text;
  for (const auto& [name, value] : series.parameters) {
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", name, value);
  }
  return text;
}

std::string format_series(const Series& series) {
  return fmt::format("{}{}{} {}D {}", series.model, series.parameters.empty() ? "" : " ",
                     format_parameters(series), series.dim, series.update);
}

std::string format_count(std::uint64_t measurements, std::optional<std::uint64_t> samples) {
  return samples ? fmt::format("{} ({} samples)", measurements, *samples)
                 : std::to_string(measurements);
}

std::vector<std::string> align(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::vector<std::string> lines;
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += fmt::format("{:<{}}", row[i], widths[i] + 2);
    lines.push_back(line.substr(0, line.find_last_not_of(' ') + 1));
  }
  return lines;
}

std::string printable(std::string_view text) {
  std::string line(text);
  if (line.size() > kLongestLine) {
    line.replace(kLongestLine / 2, line.size() - kLongestLine, " ... ");
  }
  std::ranges::replace_if(
      line, [](char letter) { return static_cast<unsigned char>(letter) < ' ' || letter == 127; },
      '?');
  return line;
}

std::string csv_text(std::string_view text) {
  std::string cell(text);
  if (cell.find_first_of("=+-@\t\r") == 0) cell.insert(0, "'");
  if (cell.find_first_of(",\"\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char letter : cell) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string csv_number(std::optional<double> number) {
  return number ? fmt::format("{}", *number) : "";
}

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return escaped;
}

std::string latex_text(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (letter == '\\') {
      escaped += "\\textbackslash{}";
    } else if (letter == '^' || letter == '~') {
      escaped += {'\\', letter, '{', '}'};
    } else {
      if (std::string_view("#$%&_{}").find(letter) != std::string_view::npos) escaped += '\\';
      escaped += letter;
    }
  }
  return escaped;
}

std::string latex_estimate(const Estimate& estimate) {
  if (!estimate.value) return "--";
  const std::string text = format_estimate(estimate);
  const std::size_t mark = text.find('e');
  if (mark == std::string::npos) return "$" + text + "$";
  return fmt::format("${}\\times10^{{{}}}$", text.substr(0, mark),
                     std::stoi(text.substr(mark + 1)));
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view kSafe =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/";
  if (!text.empty() && text.find_first_not_of(kSafe) == std::string_view::npos) {
    return std::string(text);
  }
  std::string quoted = "'";
  for (const char letter : text) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace fixscale
