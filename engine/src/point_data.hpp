#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/pool.hpp"
#include "fixscale/engine/chain_record.hpp"
#include "fixscale/engine/query.hpp"

namespace fixscale {

/// The chains of a point, folded together in the order of adding.
struct PointData {
  /// The schema stands in until the first chain brings its own.
  explicit PointData(const Schema& expected, std::size_t max_blocks = Pool::kMaxBlocks)
      : schema(expected), pool(expected, max_blocks) {}

  /// Throws StoreError if the chain cannot be pooled with those before it.
  void add(const ChainRecord& chain);
  /// Other chains of the same run.
  void add(const PointData& other);

  Schema schema;
  Pool pool;
  Effort effort;
  std::vector<std::string> warnings;
};

using PointLoader = std::function<PointData(std::size_t)>;

/// Reads the point from every shard.
PointData load_point(const Study& study, const SeriesPoints& series, std::size_t index);

/// Takes lambda from the largest size that determines it, and evaluates every wanted point with it.
void evaluate_series(const SeriesPoints& series, const PointLoader& load, const Query& query,
                     const ResultSink& sink);

}  // namespace fixscale
