#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "store/shard.hpp"

namespace fixscale {

/// The points of one series, ordered by size and beta.
struct SeriesPoints {
  struct Place {
    int size;
    double beta;
    auto operator<=>(const Place&) const = default;
  };

  /// A shard's part in a point.
  struct Holding {
    Place place;
    std::uint32_t shard;  ///< Indexes `StudyIndex::shards`.
    std::uint32_t stored_chains;
    auto operator<=>(const Holding&) const = default;
  };

  Series series;
  Schema schema;
  std::vector<Place> places;
  std::vector<Holding> holdings = {};  ///< Ordered by place and shard.
  bool has_no_crossing = false;        ///< As in `SeriesEntry`, in some shard.

  [[nodiscard]] std::span<const Holding> holdings_of(std::size_t i) const;
  [[nodiscard]] Point point(std::size_t i) const {
    return {series, places[i].size, places[i].beta};
  }
};

/// The union of a folder's shards. Reading takes no lock and writes nothing.
class StudyIndex {
 public:
  /// Throws InputError if `folder` is no study.
  explicit StudyIndex(const std::filesystem::path& folder);
  /// The short runs that the searches for beta_c have left, each once.
  [[nodiscard]] StudyIndex searches() const;

  [[nodiscard]] const std::vector<Shard>& shards() const { return shards_; }
  /// One that only waits for --beta auto has no places.
  [[nodiscard]] const std::vector<SeriesPoints>& series() const { return series_; }
  /// Its place among those; their number if it has none.
  [[nodiscard]] std::size_t index_of(const Series& series) const;
  /// False if a merge was cut off, or a shard cannot be read.
  [[nodiscard]] bool is_whole() const { return whole_; }
  /// Whether some points have the plan of a scan, and whether that is for T_c alone.
  [[nodiscard]] bool has_scan() const { return has_scan_; }
  [[nodiscard]] bool holds_exponents() const { return holds_exponents_; }
  /// About merges and shards, and about manifests that are damaged or at odds with one another.
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

 private:
  StudyIndex() = default;
  void add(const Manifest& manifest);
  void sort();

  std::vector<Shard> shards_;
  std::vector<SeriesPoints> series_;
  std::multimap<std::string, std::size_t> by_key_;  ///< Of their systems.
  Warnings warnings_;
  bool whole_ = true;
  bool has_scan_ = false;
  bool holds_exponents_ = false;
};

}  // namespace fixscale
