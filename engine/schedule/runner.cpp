#include "schedule/runner.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "system/machine.hpp"

namespace fixscale {
namespace {

constexpr double kBatchSeconds = 1e-3;
constexpr std::size_t kFewestBlocksPerChain = 32;

ChainRecord find_or_start(const Runner::Origin& origin, const Plan& plan) {
  std::vector<std::string> reported_at_start;
  if (auto record = origin.stored ? origin.shard.read(origin.point, origin.chain, reported_at_start)
                                  : std::nullopt) {
    require_fit(origin.point, record->schema, record->replicas(), plan);
    return std::move(*record);
  }
  const PointEntry& entry = origin.entry;
  const std::size_t blocks =
      std::max<std::size_t>(entry.blocks / entry.chains, kFewestBlocksPerChain);
  std::optional<SampleBatch> batch;
  if (plan.schema.quenched) batch.emplace(plan.schema, plan.replicas);
  return {.point = origin.point,
          .key = origin.shard.key(origin.point, origin.chain),
          .schema = plan.schema,
          .method = plan.method,
          .cadence = entry.cadence,
          .thermalization_left = entry.cadence.thermalize.value_or(plan.warm_up_steps),
          .accumulator = Accumulator(plan.schema, batch ? batch->samples() : plan.replicas, blocks),
          .batch = std::move(batch)};
}

}  // namespace

Runner::Runner(const Origin& origin) : Runner(origin, origin.model.plan(origin.point)) {}

Runner::Runner(const Origin& origin, const Plan& plan)
    : file_(origin.shard.chain_file(origin.point, origin.chain)),
      record_(find_or_start(origin, plan)),
      chain_(origin.model.make_chain(origin.point, record_.key)),
      meter_(record_.schema, plan),
      warm_up_steps_(plan.warm_up_steps) {
  if (!record_.state.empty()) chain_->load(std::exchange(record_.state, {}));
}

void Runner::advance(std::uint64_t steps, double until, const std::atomic<bool>& stop) {
  const double cpu_start = thread_cpu_time();
  double now = steady_time();
  while (record_.accumulator.steps() < steps && !stop) {
    for (std::uint64_t left = batch_; left > 0 && record_.accumulator.steps() < steps;) {
      left -= work(left);
    }
    unsaved_ = true;
    const double before = std::exchange(now, steady_time());
    if (now - before < kBatchSeconds / 2) batch_ *= 2;
    if (now - before > kBatchSeconds * 2) batch_ = (batch_ + 1) / 2;
    if (now >= until) break;
  }
  record_.cpu_seconds += thread_cpu_time() - cpu_start;
  record_.spin_updates = chain_->spin_updates();
}

/// Does between 1 and `updates` updates, and returns how many.
std::uint64_t Runner::work(std::uint64_t updates) {
  Cadence& cadence = record_.cadence;
  if (record_.thermalization_left > 0) {
    if (cadence.thermalize) {
      updates = std::min(updates, record_.thermalization_left);
      chain_->update(updates);
    } else {
      updates = 1;
      chain_->warm_up();
    }
    record_.thermalization_left -= updates;
    return updates;
  }
  if (cadence.measure_every == 0) cadence.measure_every = chain_->cadence();
  updates = std::min(updates, cadence.measure_every - record_.updates_since_step);
  chain_->update(updates);
  record_.updates_since_step += updates;
  if (record_.updates_since_step == cadence.measure_every) {
    record_.updates_since_step = 0;
    measure();
  }
  return updates;
}

void Runner::measure() {
  Accumulator& accumulator = record_.accumulator;
  std::optional<SampleBatch>& batch = record_.batch;
  const Cadence& cadence = record_.cadence;
  const bool all = (batch ? batch->steps() : accumulator.steps()) % cadence.cluster_every == 0;
  meter_.measure(*chain_, all);
  for (std::size_t c = 0; c < accumulator.channels().size(); ++c) {
    if (record_.schema.channels[c].sparse && !all) continue;

    if (batch) {
      batch->add(c, meter_.table(c));
    } else {
      accumulator.add(c, meter_.table(c));
    }
  }
  if (!batch || batch->steps() < cadence.sample_length) return;
  accumulator.add_samples(batch->close());
  chain_->next_samples();
  record_.thermalization_left = cadence.thermalize.value_or(warm_up_steps_);
}

void Runner::checkpoint() {
  record_.state = chain_->save();
  write_chain(file_, record_);
  record_.state = std::vector<std::uint64_t>();
  unsaved_ = false;
}

}  // namespace fixscale
