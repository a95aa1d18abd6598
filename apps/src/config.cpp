#include "config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "encoding.hpp"
#include "fixscale/errors.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

/// No value holds a quote or '#', so both can be dropped without reading the value. A semicolon
/// starts a comment only after a blank, or else "8;16" would silently become 8.
std::string without_comment_and_quotes(std::string_view line) {
  std::string kept;
  for (const char letter : line) {
    if (letter == '#' || (letter == ';' && (kept.empty() || kept.back() == ' '))) break;
    if (letter != '"' && letter != '\'') kept += letter == '\t' ? ' ' : letter;
  }
  return std::string(trim(kept));
}

void read_line(std::string_view line, const Options& options, ConfigValues& values) {
  if (line.empty() || (line.front() == '[' && line.back() == ']')) return;
  const std::size_t sign = line.find_first_of("=:");
  if (sign == std::string_view::npos) {
    throw InputError(fmt::format("'{}' is not KEY = VALUE", line));
  }
  std::string key = lower_case(trim(line.substr(0, sign)));
  std::ranges::replace(key, '_', '-');
  if (key.starts_with("--")) key.erase(0, 2);
  const auto option = std::ranges::find(options, std::string_view(key), &Option::name);
  if (option == options.end()) {
    throw InputError(fmt::format("unknown key {}{}", key, suggestion(key, names_of(options), "")));
  }
  if (key == "config") throw InputError("one file cannot name another");
  if (values.contains(key) && !option->repeats) throw InputError(key + " is given twice");
  const std::string_view value = trim(line.substr(sign + 1));
  if (value.empty()) throw InputError(key + " has no value");
  values[key].emplace_back(value);
}

}  // namespace

ConfigValues parse_config(std::string_view bytes, const Options& options) {
  std::string text;
  Decoder().decode(bytes, text);
  boost::replace_all(text, "\xc2\xa0", " ");  // No-break spaces come with text copied from the web.
  ConfigValues values;
  std::size_t number = 0;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    ++number;
    try {
      read_line(without_comment_and_quotes(std::string_view(text).substr(start, end - start)),
                options, values);
    } catch (const InputError& error) {
      throw InputError(fmt::format("line {}: {}", number, error.what()));
    }
    start = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return values;
}

ConfigValues read_config(const std::filesystem::path& file, const Options& options) {
  std::ifstream input(file, std::ios::binary);
  std::string bytes(kMaxConfigBytes + 1, '\0');
  input.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!input.is_open() || input.bad()) {
    throw InputError(
        fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
  }
  bytes.resize(static_cast<std::size_t>(input.gcount()));
  if (bytes.size() > kMaxConfigBytes) {
    throw InputError(fmt::format("{} is longer than {} bytes", file.string(), kMaxConfigBytes));
  }
  try {
    return parse_config(bytes, options);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}, {}", file.string(), error.what()));
  }
}

}  // namespace fixscale
