#include "store/shard.hpp"

#include <fmt/format.h>
#include <optional>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <string_view>
#include <tuple>

#include "fixscale/errors.hpp"

#include "store/content/system.hpp"
#include "system/descriptor.hpp"

namespace fixscale {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestSeriesName = 200;

/// Removes `prefix` and the number after it from the front of `text`.
std::optional<std::uint64_t> take_number(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return std::nullopt;
  text.remove_prefix(prefix.size());
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || (text[0] == '0' && end != text.begin() + 1)) return std::nullopt;
  text = {end, text.end()};
  return number;
}

}  // namespace

std::string point_name(const Point& point) {
  return fmt::format("{}_{}_L={}_beta={}", System::key_of(point.series), point.series.update,
                     point.size, point.beta);
}

void check_names(const Series& series) {
  std::vector<std::string> names{series.model, series.update};
  if (!series.lattice.empty()) names.push_back(series.lattice);
  if (!series.control.empty()) names.push_back(series.control);
  for (const auto& [name, value] : series.parameters) names.push_back(name);
  for (const std::string& name : names) {
    const bool plain = std::ranges::all_of(name, [](unsigned char letter) {
      return std::isalnum(letter) != 0 || letter == '-' || letter == '_' || letter == '+';
    });
    if (name.empty() || !plain) {
      throw InputError(fmt::format(
          "'{}' cannot name a model, an update or a parameter; use letters, digits and - _ +",
          name));
    }
  }
  if (point_name({series, 0, 0}).size() > kLongestSeriesName) {
    throw InputError(fmt::format("the names and values of the model take more than {} characters",
                                 kLongestSeriesName));
  }
}

std::string Shard::name() const { return is_imported() ? "imported" : std::to_string(number); }

fs::path Shard::folder() const {
  const fs::path own =
      study / (is_imported() ? "shard-imported" : fmt::format("shard-{}-seed-{}", number, seed));
  return is_search ? own / "search" : own;
}

fs::path Shard::lock_file() const { return study / fmt::format("shard-{}.lock", name()); }

std::string Shard::name_of_chains(const Point& point, std::uint64_t chain) const {
  const std::string name = point_name(point);
  return is_of_a_ladder(chain) ? name.substr(0, name.rfind("_beta=")) : name;
}

fs::path Shard::chain_file(const Point& point, std::uint64_t chain) const {
  return folder() / name_of_chains(point, chain) / fmt::format("chain-{}.h5", chain);
}

StreamKey Shard::key(const Point& point, std::uint64_t chain) const {
  const std::string name = name_of_chains(point, chain);
  return {seed, is_search ? kPilot : number, XXH3_64bits(name.data(), name.size()), chain};
}

std::vector<std::string> Shard::holders() const {
  std::vector<std::string> names = names_in(folder());
  std::erase_if(names, [](const std::string& name) {
    return name.find("_L=") == name.npos || name.ends_with(".new");
  });
  std::ranges::sort(names);
  return names;
}

std::vector<std::uint64_t> Shard::chains_in(const std::string& chain_folder) const {
  std::vector<std::uint64_t> numbers;
  for (const std::string& name : names_in(folder() / chain_folder)) {
    std::string_view rest = name;
    const std::optional<std::uint64_t> chain = take_number(rest, "chain-");
    if (chain && (rest == ".h5" || rest == ".prev.h5")) numbers.push_back(*chain);
  }
  sort_unique(numbers);
  return numbers;
}

std::vector<Shard> find_shards(const fs::path& study) {
  std::error_code error;
  if (study.empty() || (fs::exists(study, error) && !fs::is_directory(study, error))) {
    throw InputError(fmt::format("'{}' is no study: it is not a folder", study.string()));
  }
  if (!fs::exists(study, error)) return {};
  std::vector<Shard> shards;
  std::string stranger;
  for (const std::string& name : names_in(study)) {
    std::string_view rest = name;
    const std::optional<std::uint64_t> number = take_number(rest, "shard-");
    const std::optional<std::uint64_t> seed = take_number(rest, "-seed-");
    if (number && seed && rest.empty()) shards.push_back({study, *number, *seed});
    if (name == "shard-imported") shards.push_back({study, Shard::kImported, 0});
    if (!name.starts_with("shard-")) stranger = name;
  }
  if (shards.empty() && !stranger.empty()) {
    throw InputError(
        fmt::format("{} is no study: it holds other files, such as {}", study.string(), stranger));
  }
  std::ranges::sort(shards, {}, [](const Shard& s) { return std::pair(s.number, s.seed); });
  return shards;
}

std::vector<fs::path> unfinished_merges(const fs::path& study) {
  std::vector<fs::path> marks;
  for (const std::string& name : names_in(study)) {
    if (name.starts_with("shard-") && name.ends_with(".merging")) marks.push_back(study / name);
  }
  return marks;
}

}  // namespace fixscale
