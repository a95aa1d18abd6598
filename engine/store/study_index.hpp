#pragma once

#include <filesystem>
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

  Series series;
  Schema schema;
  std::vector<Place> places;

  [[nodiscard]] Point point(std::size_t i) const {
    return {series, places[i].size, places[i].beta};
  }
};

/// The union of a folder's shards. Reading takes no lock and writes nothing.
class StudyIndex {
 public:
  /// Throws InputError if `folder` is no study.
  explicit StudyIndex(const std::filesystem::path& folder);

  [[nodiscard]] const std::vector<Shard>& shards() const { return shards_; }
  [[nodiscard]] const std::vector<SeriesPoints>& series() const { return series_; }
  /// About manifests that are damaged, or at odds with one another.
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

 private:
  void add(const Manifest& manifest);

  std::vector<Shard> shards_;
  std::vector<SeriesPoints> series_;
  Warnings warnings_;
};

}  // namespace fixscale
