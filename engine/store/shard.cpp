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

#include "store/chain_record.hpp"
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
  const Series& series = point.series;
  std::string name = fmt::format("{}_{}d", series.model, series.dim);
  if (!series.lattice.empty()) name += "_" + series.lattice;
  for (const auto& [parameter, value] : series.parameters) {
    name += fmt::format("_{}={}", parameter, value);
  }
  return fmt::format("{}_{}_L={}_beta={}", name, series.update, point.size, point.beta);
}

void check_names(const Series& series) {
  std::vector<std::string> names{series.model, series.update};
  if (!series.lattice.empty()) names.push_back(series.lattice);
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
  return study / (is_imported() ? "shard-imported" : fmt::format("shard-{}-seed-{}", number, seed));
}

fs::path Shard::lock_file() const { return study / fmt::format("shard-{}.lock", name()); }

fs::path Shard::chain_file(const Point& point, std::uint64_t chain) const {
  return folder() / point_name(point) / fmt::format("chain-{}.h5", chain);
}

StreamKey Shard::key(const Point& point, std::uint64_t chain) const {
  const std::string name = point_name(point);
  return {seed, number, XXH3_64bits(name.data(), name.size()), chain};
}

Manifest Shard::manifest(std::vector<std::string>& warnings) const {
  Manifest stored = read_manifest(manifest_file(), warnings).value_or(Manifest{});
  stored.seed = seed;
  stored.shard = number;
  return stored;
}

std::vector<std::uint64_t> Shard::chains(const Point& point) const {
  std::vector<std::uint64_t> numbers;
  for (const std::string& name : names_in(folder() / point_name(point))) {
    std::string_view rest = name;
    const std::optional<std::uint64_t> chain = take_number(rest, "chain-");
    if (chain && (rest == ".h5" || rest == ".prev.h5")) numbers.push_back(*chain);
  }
  sort_unique(numbers);
  return numbers;
}

std::optional<ChainRecord> Shard::read(const Point& point, std::uint64_t chain,
                                       std::vector<std::string>& warnings) const {
  const fs::path file = chain_file(point, chain);
  std::optional<ChainRecord> record = read_chain(file, warnings);
  if (record && (record->point != point || record->key.seed != seed ||
                 record->key.shard != number || record->key.chain != chain)) {
    throw StoreError(fmt::format("{} is misplaced: it holds chain {} of {} from shard {}, seed {}",
                                 file.string(), record->key.chain, point_name(record->point),
                                 record->key.shard, record->key.seed));
  }
  return record;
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

}  // namespace fixscale
