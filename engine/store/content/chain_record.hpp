#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "accumulate/accumulator.hpp"
#include "accumulate/sample_batch.hpp"
#include "fixscale/chain.hpp"
#include "fixscale/study/results.hpp"
#include "store/content/exchanges.hpp"

namespace fixscale {

class VerifiedFiles;

/// A chain at one moment: a checkpoint, or without `state` a snapshot for evaluation.
struct ChainRecord {
  Point point;
  StreamKey key;
  Schema schema;
  std::string method;
  Cadence cadence;
  std::uint64_t thermalization_left = 0;  ///< Updates, or warm-up steps if automatic.
  std::uint64_t updates_since_step = 0;
  double spin_updates = 0;
  double cpu_seconds = 0;
  Accumulator accumulator;
  std::optional<SampleBatch> batch = std::nullopt;  ///< With disorder: the samples in progress.
  std::vector<std::string> warnings = {};           ///< About imported data.
  std::vector<std::uint64_t> state = {};            ///< A ladder's is in its first record.
  std::optional<Tempering> tempering = std::nullopt;
  std::string layout = kFirstLayout;  ///< Of `state`.
  /// Of imported data: the factor by which repeated rows make the variances too small.
  double repetition = 1;
  bool shares_run = false;  ///< Of imported data: with other points of its size.

  [[nodiscard]] std::size_t replicas() const {
    return accumulator.replicas() * (batch ? kReplicasPerSample : 1);
  }
  /// A total order on the checkpoints of one chain.
  [[nodiscard]] auto progress() const {
    return std::tuple(accumulator.steps(), spin_updates, accumulator.state().sums.size(),
                      cpu_seconds);
  }
  /// Those of unfinished samples do not count. A summary counts as one.
  [[nodiscard]] std::uint64_t measurements() const {
    if (schema.rows == Rows::summary) return 1;
    return accumulator.measurements() * (batch ? cadence.measurements_per_sample() : 1);
  }
};

/// Replaces the file atomically and keeps the one before. A ladder has a record for each of its
/// points. Throws StoreError.
void write_chain(const std::filesystem::path& file, std::span<const ChainRecord> records);

/// Empty if the chain has no checkpoint. If the file is damaged, says so in `warnings` and reads
/// the one before; throws StoreError if that fails too. With `beta`, a ladder gives only that
/// point.
std::vector<ChainRecord> read_chain(const std::filesystem::path& file, std::optional<double> beta,
                                    std::vector<std::string>& warnings,
                                    VerifiedFiles* verified = nullptr);

/// All chains of a point in one small file, which is replaced atomically. Throws StoreError.
void write_pack(const std::filesystem::path& file, std::span<const ChainRecord> chains);
/// Empty if there is no such file. Throws StoreError.
std::vector<ChainRecord> read_pack(const std::filesystem::path& file);

}  // namespace fixscale
