#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"
#include "fixscale/engine/manifest.hpp"

namespace fixscale {

struct ChainRecord;

/// A point's name in the study's folders. It also keys the point's random streams.
std::string point_name(const Point& point);

/// Throws InputError unless the series' names can be part of a folder's name.
void check_names(const Series& series);
/// L = 8, beta = 0.44
std::string format_place(const Point& point);

/// The folder of one job's files.
struct Shard {
  /// The number of the one shard that holds data from other programs. Its seed is 0.
  static constexpr std::uint64_t kImported = std::uint64_t{1} << 62;

  std::filesystem::path study;
  std::uint64_t number = 0;
  std::uint64_t seed = 0;

  [[nodiscard]] bool is_imported() const { return number == kImported; }
  /// The number, or "imported".
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::filesystem::path folder() const;
  [[nodiscard]] std::filesystem::path lock_file() const;
  [[nodiscard]] std::filesystem::path manifest_file() const { return folder() / "manifest.h5"; }
  [[nodiscard]] std::filesystem::path chain_file(const Point& point, std::uint64_t chain) const;
  [[nodiscard]] StreamKey key(const Point& point, std::uint64_t chain) const;

  /// Like `read_manifest`, but an empty one for a shard that has none yet.
  [[nodiscard]] Manifest manifest(std::vector<std::string>& warnings) const;
  /// The numbers of the point's chains that have a checkpoint, in rising order.
  [[nodiscard]] std::vector<std::uint64_t> chains(const Point& point) const;
  /// Like `read_chain`. Also throws StoreError if the file belongs to another chain.
  [[nodiscard]] std::optional<ChainRecord> read(const Point& point, std::uint64_t chain,
                                                std::vector<std::string>& warnings) const;
};

/// Ordered by number and seed; none if the folder is missing or empty. Throws InputError if the
/// path holds something else than a study.
std::vector<Shard> find_shards(const std::filesystem::path& study);

/// The points of one series, ordered by size and beta.
struct SeriesPoints {
  struct Place {
    int size;
    double beta;
    auto operator<=>(const Place&) const = default;
  };

  Series series;
  Schema schema;
  std::vector<Place> places;

  [[nodiscard]] Point point(std::size_t i) const {
    return {series, places[i].size, places[i].beta};
  }
};

/// The union of a folder's shards. Reading takes no lock and writes nothing.
class Study {
 public:
  /// Throws InputError if `folder` is no study.
  explicit Study(const std::filesystem::path& folder);

  [[nodiscard]] const std::vector<Shard>& shards() const { return shards_; }
  [[nodiscard]] const std::vector<SeriesPoints>& series() const { return series_; }
  [[nodiscard]] std::size_t count_points() const;
  /// About damaged manifests.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void add(const Manifest& manifest);

  std::vector<Shard> shards_;
  std::vector<SeriesPoints> series_;
  std::vector<std::string> warnings_;
};

}  // namespace fixscale
