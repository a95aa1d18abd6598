#include "import/source/path_pattern.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>

#include "fixscale/errors.hpp"
#include "import/source/hdf5_arrays.hpp"
#include "import/table/cells.hpp"
#include "schema/formula.hpp"

namespace fixscale {

namespace {

constexpr std::string_view kSpecial = "*?{";

/// The length of the number at the start of a name. Its point may be written as in 2p27.
std::size_t length_of_number(std::string_view text, bool with_sign) {
  const auto digits_from = [&](std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size());
  };
  const auto has = [&](std::size_t at, std::string_view letters) {
    return at < text.size() && letters.find(text[at]) != std::string_view::npos;
  };
  const std::size_t first = with_sign && has(0, "+-") ? 1 : 0;
  std::size_t end = digits_from(first);
  if (has(end, end > first ? ".,p" : ".") && digits_from(end + 1) > end + 1)
    end = digits_from(end + 1);
  if (end == first) return 0;
  if (has(end, "eE") && has(end + 1, "+-") && digits_from(end + 2) > end + 2)
    end = digits_from(end + 2);
  return end;
}

/// One part of a path. A * takes as little as it can, and never a part of a placeholder's number.
bool match_name(std::string_view pattern, std::string_view name, PathMatch& match) {
  if (pattern.empty()) return name.empty();
  if (pattern[0] == '*') {
    for (std::size_t length = 0; length <= name.size(); ++length) {
      if (length > 0 && pattern.substr(1).starts_with('{') &&
          length_of_number(name.substr(length - 1), false) > 0)
        continue;
      if (!match_name(pattern.substr(1), name.substr(length), match)) continue;
      match.rest += name.substr(0, length);
      return true;
    }
    return false;
  }
  if (pattern[0] != '{') {
    if (name.empty() || (pattern[0] != '?' && pattern[0] != name[0]) ||
        !match_name(pattern.substr(1), name.substr(1), match))
      return false;
    if (pattern[0] == '?') match.rest += name[0];
    return true;
  }
  const std::string key(pattern.substr(1, pattern.find('}') - 1));
  const std::size_t length = key == "L"
                                 ? std::min(name.find_first_not_of("0123456789"), name.size())
                                 : length_of_number(name, key != "T" && key != "beta");
  std::string digits(name.substr(0, length));
  std::ranges::replace(digits, 'p', '.');
  const std::optional<Fact> fact = written_fact(key, digits);
  if (!fact || !match_name(pattern.substr(key.size() + 2), name.substr(length), match))
    return false;
  match.facts.push_back(*fact);
  return true;
}

void check_pattern(const std::filesystem::path& pattern) {
  constexpr long kMostStars = 3;
  for (const std::string part : pattern) {
    if (std::ranges::count(part, '*') > kMostStars)
      throw InputError(fmt::format("'{}' has more than {} stars", part, kMostStars));
    for (std::size_t open = part.find('{'); open != std::string::npos;
         open = part.find('{', open + 1)) {
      const std::size_t close = part.find('}', open);
      if (close == std::string::npos || !is_name(part.substr(open + 1, close - open - 1)))
        throw InputError(fmt::format(
            "'{}': a placeholder is {{L}}, {{T}}, {{beta}} or a parameter's name in braces", part));
    }
  }
}

std::vector<std::string> entries_of(const std::filesystem::path& folder) try {
  std::vector<std::string> names;
  if (const std::optional<Hdf5Place> place = find_hdf5(folder)) {
    names = groups_in(*place);
  } else {
    std::error_code error;
    for (const auto& entry :
         std::filesystem::directory_iterator(folder.empty() ? "." : folder, error))
      names.push_back(entry.path().filename());
    if (error == std::errc::permission_denied) throw InputError(error.message());
  }
  std::ranges::sort(names);
  return names;
} catch (const InputError& error) {
  throw InputError(fmt::format("cannot read {}: {}", folder.string(), error.what()));
}

}  // namespace

std::vector<PathMatch> expand_pattern(const std::string& pattern) {
  std::error_code error;
  if (pattern.find_first_of(kSpecial) == std::string::npos ||
      std::filesystem::exists(pattern, error))
    return {{pattern, {}, ""}};
  check_pattern(pattern);
  std::vector<PathMatch> matches(1);
  bool literal = true;
  for (const std::string part : std::filesystem::path(pattern)) {
    literal = literal && part.find_first_of(kSpecial) == std::string::npos;
    for (const PathMatch& folder : std::exchange(matches, {})) {
      for (const std::string& name :
           literal || part == ".." ? std::vector{part} : entries_of(folder.path)) {
        PathMatch match{std::filesystem::path(folder.path) / name, folder.facts, folder.rest};
        if ((!name.starts_with('.') || part.starts_with('.')) && match_name(part, name, match))
          matches.push_back(std::move(match));
      }
      if (matches.size() > kMostFiles)
        throw InputError(fmt::format("'{}' fits more than {} paths", pattern, kMostFiles));
    }
    if (matches.empty())
      throw InputError(fmt::format("nothing fits '{}' in the pattern '{}'", part, pattern));
  }
  return matches;
}

}  // namespace fixscale
