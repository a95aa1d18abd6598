#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"
#include "store/content/manifest.hpp"
#include "store/file/sealed_file.hpp"

namespace fixscale {

/// A point's name in the study's folders. It also keys the point's random streams.
std::string point_name(const Point& point);

/// Throws InputError unless the series' names can be part of a folder's name.
void check_names(const Series& series);

/// The folder of one job's files.
struct Shard {
  /// The number of the one shard that holds data from other programs. Its seed is 0.
  static constexpr std::uint64_t kImported = std::uint64_t{1} << 62;

  /// No shard has this number, so the short runs that plan a study share no random numbers with it.
  static constexpr std::uint64_t kPilot = std::uint64_t{1} << 63;

  std::filesystem::path study;
  std::uint64_t number = 0;
  std::uint64_t seed = 0;
  bool is_search = false;
  std::shared_ptr<VerifiedFiles> verified = std::make_shared<VerifiedFiles>();
  /// Of the imported shard: the chains that count, by the hash of their point's name. Null for all.
  std::shared_ptr<const std::set<std::pair<std::uint64_t, std::uint64_t>>> listed = nullptr;

  /// The part of this shard that holds the short runs of --beta auto. It has no manifest. Its
  /// random numbers depend on the seed alone, so that the jobs of an array find the same beta.
  [[nodiscard]] Shard search() const { return {study, number, seed, true}; }
  [[nodiscard]] bool is_imported() const { return number == kImported; }
  /// The number, or "imported".
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::filesystem::path folder() const;
  [[nodiscard]] std::filesystem::path lock_file() const;
  [[nodiscard]] std::filesystem::path manifest_file() const { return folder() / "manifest.h5"; }
  [[nodiscard]] std::filesystem::path chain_file(const Point& point, std::uint64_t chain) const;
  /// The one file of a point whose chains are packed.
  [[nodiscard]] std::filesystem::path pack_file(const Point& point) const {
    return folder() / (point_name(point) + ".h5");
  }
  [[nodiscard]] StreamKey key(const Point& point, std::uint64_t chain) const;

  /// It exists while a merge into this shard is not complete.
  [[nodiscard]] std::filesystem::path merge_mark() const { return folder() += ".merging"; }

  /// The names of the folders that hold chains, and of the packs.
  [[nodiscard]] std::vector<std::string> holders() const;
  /// The numbers of the chains in one such folder, in rising order.
  [[nodiscard]] std::vector<std::uint64_t> chains_in(const std::string& chain_folder) const;
  /// The folder of a chain. Those of a ladder serve all its points.
  [[nodiscard]] std::string name_of_chains(const Point& point, std::uint64_t chain) const;
  [[nodiscard]] bool is_of_a_ladder(std::uint64_t chain) const {
    return !is_imported() && chain >= kChainsPerLadder;
  }
};

/// Ordered by number and seed; none if the folder is missing or empty. Throws InputError if the
/// path holds something else than a study.
std::vector<Shard> find_shards(const std::filesystem::path& study);

/// The marks of merges into the study that have not ended.
std::vector<std::filesystem::path> unfinished_merges(const std::filesystem::path& study);

template <class T>
void sort_unique(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// Turns what the readers of files have noted into warnings.
inline void add_damage(const std::vector<std::string>& notes, Warnings& warnings) {
  for (const std::string& note : notes) warnings.push_back({"damaged-file", note});
}

}  // namespace fixscale
