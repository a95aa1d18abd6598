#include "evaluate/point_data.hpp"

#include <fmt/format.h>
#include <cstdint>

#include <algorithm>
#include <utility>

#include "accumulate/moments.hpp"
#include "evaluate/tally.hpp"
#include "fixscale/errors.hpp"
#include "schema/matching.hpp"

namespace fixscale {

void PointData::join(const Schema& theirs, const Pool& more) {
  Schema common = common_schema(schema, theirs);
  Pool joined = pool.select(common, schema);
  joined += more.select(common, theirs);
  for (const Schema* const whole : {&std::as_const(schema), &theirs}) {
    for (const Channel& channel : whole->channels) {
      for (const std::string& name : channel.primaries) {
        const auto has_it = [&](const Channel& kept) {
          return std::ranges::count(kept.primaries, name) > 0;
        };
        if (std::ranges::any_of(common.channels, has_it)) continue;
        warn({"edited-model",
              fmt::format("the primary {} is left out, since only some chains measure it", name)});
      }
    }
  }
  pool = std::move(joined);
  schema = std::move(common);
}

void PointData::join_summary(const ChainRecord& chain) {
  schema = united_summaries(schema, chain.schema);
  for (const auto& [name, own] : summary_values(chain)) {
    const auto known = std::ranges::find(summary_, name, &Named<Measured>::value_type::first);
    if (known == summary_.end()) {
      summary_.emplace_back(name, own);
      continue;
    }
    Measured& mean = known->second;
    const double both = std::hypot(mean.error, own.error);
    if (both == 0) continue;
    mean = {std::lerp(mean.value, own.value, std::pow(mean.error / both, 2)),
            mean.error * own.error / both};
  }
  std::vector<Measured> values(summary_.size());
  std::ranges::transform(summary_, values.begin(), &Named<Measured>::value_type::second);
  pool = Pool(schema, pool.max_blocks());
  pool += summary_blocks(schema, values);
}

void PointData::warn(const Warning& warning) {
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

void PointData::add(const ChainRecord& chain) {
  if (effort.chains == 0) {
    if (chain.schema.channels != schema.channels) pool = Pool(chain.schema, pool.max_blocks());
    schema = chain.schema;
    effort.method = chain.method;
    effort.cadence = chain.cadence;
  }
  const bool is_summary = schema.rows == Rows::summary;
  if (is_summary && effort.chains > 0) {
    join_summary(chain);
  } else if (chain.schema == schema) {
    pool += chain.accumulator;
    if (is_summary) summary_ = summary_values(chain);
  } else {
    try {
      join(chain.schema, Pool(chain.schema) += chain.accumulator);
    } catch (const InputError& error) {
      throw StoreError(fmt::format("chain {} of shard {} differs from the rest: {}",
                                   chain.key.chain, chain.key.shard, error.what()));
    }
  }
  if (effort.cadence.measure_every == 0) effort.cadence = chain.cadence;
  if (chain.cadence.thermalize && chain.measurements() > 0) {
    starts[{*chain.cadence.thermalize, chain.cadence.measure_every}] += chain.replicas();
  }
  ladders.add(chain);
  pool.note_repetition(chain.repetition);
  shares_run = shares_run || chain.shares_run;
  ++effort.chains;
  effort.replicas += chain.replicas();
  effort.measurements = is_summary ? 1 : effort.measurements + chain.measurements();
  effort.spin_updates += chain.spin_updates;
  effort.cpu_seconds += chain.cpu_seconds;
  for (const std::string& warning : chain.warnings) warn({"import", warning});
}

void PointData::add(const PointData& other) {
  if (effort.chains == 0) {
    pool = Pool(other.schema, pool.max_blocks());
    schema = other.schema;
  }
  join(other.schema, other.pool);
  for (const auto& [start, replicas] : other.starts) starts[start] += replicas;
  ladders.chains.insert(other.ladders.chains.begin(), other.ladders.chains.end());
  const Effort before = std::exchange(effort, other.effort);
  if (effort.cadence.measure_every == 0) effort.cadence = before.cadence;
  effort.chains += before.chains;
  effort.replicas += before.replicas;
  effort.measurements += before.measurements;
  effort.spin_updates += before.spin_updates;
  effort.cpu_seconds += before.cpu_seconds;
}

StudyLoader from_files(const StudyIndex& study) {
  return
      [&study](const SeriesPoints& series, std::size_t i) { return load_point(study, series, i); };
}

PointData load_point(const StudyIndex& study, const SeriesPoints& series, std::size_t index,
                     const HeldChains& held) {
  const Point point = series.point(index);
  PointData data(series.schema);
  const auto leave_out = [&](const std::string& text) {
    data.warnings.push_back({"lost-chain", text});
    data.effort.lost_chains = true;
  };
  const ChainReader reader{
      [&](const ChainRecord& record) { data.add(record); },
      [&](const std::string& fault) { leave_out(fault + "; its data are left out"); }, leave_out};
  std::vector<std::string> damage;
  for (const SeriesPoints::Holding& holding : series.holdings_of(index)) {
    const Shard& shard = study.shards()[holding.shard];
    if (!held || !held(shard, point, data))
      read_chains(shard, point, holding.stored_chains, damage, reader);
  }
  add_damage(damage, data.warnings);
  std::ranges::copy(data.ladders.warnings(data.schema.quenched), std::back_inserter(data.warnings));
  return data;
}

void append_consequences(const Warnings& of_analysis, Warnings& of_data) {
  const bool in_doubt = std::ranges::count(of_data, "import", &Warning::code) > 0;
  for (Warning warning : of_analysis) {
    if (in_doubt && warning.text.ends_with(" for longer"))
      warning.text.erase(std::min(warning.text.rfind(';'), warning.text.size()));
    of_data.push_back(std::move(warning));
  }
}

// What is left of the start decays as exp(-t/tau) in every replica alike. Against the error of
// their common mean it therefore grows as the square root of their number.
void check_thermalization(const Starts& starts, Results& results) {
  // An ordered start lies about this many standard deviations from equilibrium.
  constexpr double kStartInDeviations = 4;
  constexpr double kTolerableBiasInErrors = 0.1;
  if (starts.empty() || results.samples) return;
  double tau = 0;
  for (const auto& [name, value] : results.tau_int) tau = std::max(tau, value.value_or(0));
  if (tau == 0) tau = 0.5;
  double left = 0;  // Summed over the replicas, in units of the start.
  double most_left = 0;
  Starts::key_type worst;
  for (const auto& [start, replicas] : starts) {
    const double steps = static_cast<double>(start.first) / static_cast<double>(start.second);
    const double own = static_cast<double>(replicas) * std::exp(-steps / tau);
    left += own;
    if (own > most_left) std::tie(most_left, worst) = std::pair(own, start);
  }
  // The sum of N measurements is off by left x tau, and has the error sqrt(2 tau N).
  const auto measurements = static_cast<double>(results.measurements);
  if (kStartInDeviations * left * std::sqrt(tau / (2 * measurements)) > kTolerableBiasInErrors) {
    results.warn({{"thermalization", fmt::format("thermalisation was too short: {} replicas had {} "
                                                 "updates, against an autocorrelation time "
                                                 "of about {:.3g}; the start may bias the results, "
                                                 "so leave out --thermalize or raise it",
                                                 starts.at(worst), worst.first,
                                                 tau * static_cast<double>(worst.second))}});
  }
}

}  // namespace fixscale
