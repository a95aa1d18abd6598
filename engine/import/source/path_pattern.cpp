#include "import/source/path_pattern.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <regex>

#include "import/source/formats.hpp"
#include "import/table/cells.hpp"
#include "schema/formula.hpp"

namespace fixscale {

namespace {

constexpr std::string_view kSpecial = "*?{";

/// One part of a path. A * takes as little as it can, and never a part of a placeholder's number.
/// That may be padded with blanks, and its point may be written as in 2p27.
class NamePattern {
 public:
  explicit NamePattern(const std::string& part) {
    constexpr long kMostWildcards = 3;
    if (std::ranges::count(part, '*') > kMostWildcards || part.size() > kLongestName)
      throw InputError(
          fmt::format("'{}' is too long, or has more than {} stars", part, kMostWildcards));
    std::string exact;
    std::string loose;
    for (std::size_t at = 0; at < part.size(); ++at) {
      if (part[at] == '{') {
        const std::string& key =
            keys_.emplace_back(part.substr(at + 1, part.find('}', at) - at - 1));
        if (!is_name(key) || (at += key.size() + 1) >= part.size())
          throw InputError(fmt::format(
              "'{}': a placeholder is {{L}}, {{T}}, {{beta}} or a parameter's name in braces",
              part));
        exact += key == "L"
                     ? R"( *(\d+)(?!\d))"
                     : fmt::format(R"( *({}(?:\d+(?:[.,p]\d+)?|\.\d+)(?:[eE][+-]\d+)?)(?!\d|\.\d))",
                                   key == "T" || key == "beta" ? "" : "[+-]?");
        loose += loose.ends_with('*') ? "" : ".*";
        continue;
      }
      std::string own = fmt::format(R"(\x{:02x})", static_cast<unsigned char>(part[at]));
      if (part[at] == '?') own = "(.)";
      if (part[at] == '*') own = part[at + 1] == '{' ? R"((|.*?[^\d.]|.*?\D\.))" : "(.*?)";
      if (own[0] == '(') keys_.emplace_back();
      exact += own;
      loose += part[at] != '*' ? own : (loose.ends_with('*') ? "" : ".*");
    }
    exact_ = exact;
    if (std::ranges::count(loose, '*') <= kMostWildcards) loose_ = loose;
  }

  bool match(const std::string& name, PathMatch& match) const {
    std::smatch parts;
    if (name.size() > kLongestName || !std::regex_match(name, parts, exact_)) return false;
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      std::string text = parts[k + 1];
      if (keys_[k].empty()) match.rest += text;
      std::ranges::replace(text, 'p', '.');
      if (const auto fact = written_fact(keys_[k], text); fact && !keys_[k].empty())
        match.facts.push_back(*fact);
    }
    return true;
  }
  /// Whether it would fit if a placeholder took any text.
  [[nodiscard]] bool nearly_fits(const std::string& name) const {
    return name.size() <= kLongestName && std::regex_match(name, loose_);
  }

 private:
  static constexpr std::size_t kLongestName = 255;

  std::vector<std::string> keys_;  ///< Of each group; empty for a wildcard.
  std::regex exact_;
  std::regex loose_;
};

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

std::vector<PathMatch> expand_pattern(const std::string& pattern,
                                      std::vector<std::string>& passed_over) {
  std::error_code error;
  if (pattern.find_first_of(kSpecial) == std::string::npos ||
      std::filesystem::exists(pattern, error))
    return {{pattern, {}, ""}};
  std::vector<PathMatch> matches(1);
  bool literal = true;
  for (const std::string part : std::filesystem::path(pattern)) {
    literal = literal && part.find_first_of(kSpecial) == std::string::npos;
    const NamePattern own(part);
    for (const PathMatch& folder : std::exchange(matches, {})) {
      const std::size_t before = matches.size();
      for (const std::string& name :
           literal || part == ".." ? std::vector{part} : entries_of(folder.path)) {
        if (name.starts_with('.') && !part.starts_with('.')) continue;
        PathMatch match{std::filesystem::path(folder.path) / name, folder.facts, folder.rest};
        if (own.match(name, match)) {
          matches.push_back(std::move(match));
        } else if (own.nearly_fits(name) && name.find_first_of("0123456789") != name.npos) {
          passed_over.push_back(match.path);
        }
      }
      if (matches.size() == before && !folder.facts.empty()) passed_over.push_back(folder.path);
      if (matches.size() > kMostFiles)
        throw InputError(fmt::format("'{}' fits more than {} paths", pattern, kMostFiles));
    }
    if (matches.empty())
      throw InputError(fmt::format("nothing fits '{}' in the pattern '{}'", part, pattern));
  }
  return matches;
}

}  // namespace fixscale
