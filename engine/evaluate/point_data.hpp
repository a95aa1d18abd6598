#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "accumulate/pool.hpp"
#include "evaluate/ladders.hpp"
#include "evaluate/query.hpp"
#include "store/content/chain_record.hpp"
#include "store/content/summary.hpp"

namespace fixscale {

/// For a schema that is `frustrated`. Older studies do not say why.
inline std::string frustration_of(const Schema& schema) {
  return schema.frustration.empty() ? "the lattice is frustrated, and M is the uniform "
                                      "magnetisation, which need not be the order parameter"
                                    : schema.frustration;
}

/// The replicas of a point by how they began: the updates of --thermalize, and between
/// measurements. Those with the model's own warm-up are not listed.
using Starts = std::map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t>;

/// Warns if --thermalize was too short for the autocorrelation times in `results`.
void check_thermalization(const Starts& starts, Results& results);

/// Adds the warnings of the analysis to those about the data. Where an import is in doubt, they
/// lose their advice to run for longer, which would not help.
void append_consequences(const Warnings& of_analysis, Warnings& of_data);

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
  Starts starts;
  Ladders ladders;
  Warnings warnings;
  /// Nobody asked for it, and nobody can prolong it. So it counts only if all is well with it.
  bool is_spare = false;
  bool shares_run = false;  ///< As in `ChainRecord`.

 private:
  /// Takes the values that either has.
  void join_summary(const ChainRecord& chain);
  /// Keeps the primaries that both have.
  void join(const Schema& theirs, const Pool& more);
  void warn(const Warning& warning);

  Named<Measured> summary_;
};

using PointLoader = std::function<PointData(std::size_t)>;

/// Adds a shard's chains of a point from memory. False if they must be read from its files.
using HeldChains = std::function<bool(const Shard&, const Point&, PointData&)>;

/// The point's chains in every shard.
PointData load_point(const StudyIndex& study, const SeriesPoints& series, std::size_t index,
                     const HeldChains& held = {});

/// Takes lambda from the largest size that determines it, and evaluates every wanted point with it.
void evaluate_series(const SeriesPoints& series, const PointLoader& load_own, const Query& query,
                     const ResultSink& sink);

}  // namespace fixscale
