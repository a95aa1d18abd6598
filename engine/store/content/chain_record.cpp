#include "store/content/chain_record.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "store/content/descriptions.hpp"
#include "store/file/sealed_file.hpp"

namespace fixscale {
namespace {

/// The two stages of the open slot's sums. While nothing is carried, the first term of each row
/// stands for it.
void write_stages(const Group& root, const Accumulator& accumulator) {
  const Accumulator::State& state = accumulator.state();
  const auto [slots, groups, rows, terms] = state.sums.shape();
  const double* const slot = &state.sums(accumulator.used_slots() - 1, 0, 0, 0);
  const std::size_t kept = state.carried.empty() ? 1 : terms;
  std::vector<double> recent(groups * rows * kept);
  for (std::size_t i = 0; i < recent.size(); ++i) recent[i] = slot[i * terms / kept];
  root.write<double>("recent", recent, {groups, rows, kept});
  if (!state.carried.empty()) root.write<double>("carried", state.carried, {groups, rows, terms});
}

/// Splits the open slot into its stages again. Where they do not add up, the whole sum counts.
void read_stages(const Group& root, Accumulator::State& state) {
  const std::vector<double> recent = root.read<double>("recent");
  const std::size_t size = state.sums.size() / std::max<std::size_t>(state.sums.shape(0), 1);
  std::vector<double> carried =
      root.holds("carried") ? root.read<double>("carried") : std::vector<double>(size);
  const std::uint64_t open = (state.steps - 1) / std::max<std::uint64_t>(state.slot_length, 1);
  require_consistent(open < state.sums.shape(0) && carried.size() == size && !recent.empty() &&
                     size % recent.size() == 0);
  double* const slot = &state.sums(open, 0, 0, 0);
  for (std::size_t i = 0, step = size / recent.size(); i < size; i += step) {
    const double own = recent[i / step];
    if (std::isfinite(own) && carried[i] + own != slot[i]) carried[i] = slot[i] - own;
    slot[i] = own;
  }
  if (std::ranges::any_of(carried, [](double part) { return part != 0; }))
    state.carried = std::move(carried);
}

void write_accumulator(const Group& root, const Accumulator& accumulator, Form form) {
  const Accumulator::State& state = accumulator.state();
  root.set<std::uint64_t>("replicas", accumulator.replicas());
  root.set("steps", state.steps);
  root.set("slot_length", state.slot_length);
  root.set_list("origins", state.origins);
  const xt::xtensor<double, 4> sums = accumulator.whole_sums();
  root.write<double>("sums", {sums.data(), sums.size()},
                     {sums.shape().begin(), sums.shape().end()});
  if (state.steps > 0 && (form == Form::plain || !state.carried.empty()))
    write_stages(root, accumulator);
  root.write<double>("binning", state.binning.pack());
  root.write<std::uint64_t>("groups", state.group_of);
}

Accumulator read_accumulator(const Group& root, const Schema& schema) {
  Accumulator::State state;
  state.steps = root.get<std::uint64_t>("steps");
  state.slot_length = root.get<std::uint64_t>("slot_length");
  state.origins = root.get_list<double>("origins");
  Group::Shape shape;
  const std::vector<double> sums = root.read<double>("sums", &shape);
  require_consistent(shape.size() == 4 && !schema.channels.empty());
  state.sums.resize({shape[0], shape[1], shape[2], shape[3]});
  std::ranges::copy(sums, state.sums.data());
  if (root.holds("recent")) read_stages(root, state);
  state.binning = Binning(schema.channels[0].primaries.size());
  state.binning.unpack(root.read<double>("binning"));
  if (root.holds("groups")) state.group_of = root.read<std::uint64_t>("groups");
  return {schema, root.get<std::uint64_t>("replicas"), std::move(state)};
}

ChainRecord read_record(const Group& root, const Schema& schema) {
  const auto integer = [&](const char* name) { return root.get<std::uint64_t>(name); };
  const Cadence cadence{integer("measure_every"), integer("cluster_every"),
                        get_optional<std::uint64_t>(root, "thermalize"), integer("sample_length")};
  require_consistent(cadence.cluster_every > 0 && schema.quenched == (cadence.sample_length > 0));
  ChainRecord record{.point = {},
                     .key = {},
                     .schema = {},
                     .method = {},
                     .cadence = cadence,
                     .accumulator = read_accumulator(root, schema)};
  record.point = {read_series(root), static_cast<int>(integer("L")), root.get<double>("beta")};
  record.key = {integer("seed"), integer("shard"), integer("point_key"), integer("chain")};
  record.schema = schema;
  record.method = root.get<std::string>("method");
  record.thermalization_left = integer("thermalization_left");
  record.updates_since_step = integer("updates_since_step");
  record.spin_updates = root.get<double>("spin_updates");
  record.cpu_seconds = root.get<double>("cpu_seconds");
  if (schema.quenched) {
    record.batch.emplace(schema, kReplicasPerSample * record.accumulator.replicas());
    record.batch->unpack(root.read<double>("open_samples"));
  }
  record.warnings = root.get_list<std::string>("warnings");
  record.state = root.read<std::uint64_t>("state");
  record.layout = get_optional<std::string>(root, "layout").value_or(kFirstLayout);
  record.repetition = get_optional<double>(root, "repetition").value_or(1);
  record.shares_run = root.has("shares_run");
  return record;
}

ChainRecord read_record(const Group& root) { return read_record(root, read_schema(root)); }

/// All but the schema.
void write_record(const Group& root, const ChainRecord& record, Form form) {
  write_series(root, record.point.series);
  root.set("L", static_cast<std::uint64_t>(record.point.size));
  root.set("beta", record.point.beta);
  root.set("seed", record.key.seed);
  root.set("shard", record.key.shard);
  root.set("point_key", record.key.point);
  root.set("chain", record.key.chain);
  root.set("method", record.method);
  root.set("measure_every", record.cadence.measure_every);
  root.set("cluster_every", record.cadence.cluster_every);
  set_optional(root, "thermalize", record.cadence.thermalize);
  root.set("sample_length", record.cadence.sample_length);
  root.set("thermalization_left", record.thermalization_left);
  root.set("updates_since_step", record.updates_since_step);
  root.set("spin_updates", record.spin_updates);
  root.set("cpu_seconds", record.cpu_seconds);
  write_accumulator(root, record.accumulator, form);
  if (record.batch) root.write<double>("open_samples", record.batch->packed());
  root.set_list("warnings", record.warnings);
  root.write<std::uint64_t>("state", record.state);
  root.set("layout", record.layout);
  if (record.repetition != 1) root.set("repetition", record.repetition);
  if (record.shares_run) root.set<std::uint64_t>("shares_run", 1);
}

void write_record(const Group& root, const ChainRecord& record) {
  write_schema(root, record.schema);
  write_record(root, record, Form::plain);
}

std::string group_of_chain(std::uint64_t number) { return "chain-" + std::to_string(number); }

std::string group_of_point(std::size_t index) { return "point-" + std::to_string(index); }

std::vector<ChainRecord> read_ladder(const Group& root, std::optional<double> beta) {
  std::vector<ChainRecord> records;
  const std::vector<double> given = root.get_list<double>("betas");
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (beta.value_or(given[i]) != given[i]) continue;
    records.push_back(read_record(root.group(group_of_point(i))));
    records.back().tempering = read_tempering(root);
  }
  return records;
}

}  // namespace

void write_chain(const std::filesystem::path& file, std::span<const ChainRecord> records) {
  const ChainRecord& first = records[0];
  write_sealed(file, Form::plain, [&](const Group& root) {
    if (!first.tempering) return write_record(root, first);
    write_tempering(root, *first.tempering);
    std::vector<double> given;
    for (const ChainRecord& record : records) {
      write_record(root.add_group(group_of_point(given.size())), record);
      given.push_back(record.point.beta);
    }
    root.set_list("betas", given);
  });
}

std::vector<ChainRecord> read_chain(const std::filesystem::path& file, std::optional<double> beta,
                                    std::vector<std::string>& warnings, VerifiedFiles* verified) {
  std::vector<ChainRecord> records;
  const auto read = [&](const Group& root) {
    records.clear();
    if (root.has("rungs")) {
      records = read_ladder(root, beta);
    } else {
      records.push_back(read_record(root));
    }
  };
  read_sealed(file, read, warnings, verified);
  return records;
}

void write_pack(const std::filesystem::path& file, std::span<const ChainRecord> chains) {
  replace_sealed(file, [&](const Group& root) {
    write_schema(root, chains[0].schema);
    std::vector<std::uint64_t> numbers;
    for (const ChainRecord& chain : chains) {
      const Group group = root.add_group(group_of_chain(numbers.emplace_back(chain.key.chain)));
      if (chain.schema != chains[0].schema) write_schema(group, chain.schema);
      write_record(group, chain, Form::compact);
    }
    root.set_list("chains", numbers);
  });
}

std::vector<ChainRecord> read_pack(const std::filesystem::path& file) {
  std::vector<ChainRecord> chains;
  const auto read = [&](const Group& root) {
    const Schema schema = read_schema(root);
    for (const std::uint64_t number : root.get_list<std::uint64_t>("chains")) {
      const Group group = root.group(group_of_chain(number));
      chains.push_back(group.holds("schema") ? read_record(group) : read_record(group, schema));
    }
  };
  std::vector<std::string> no_previous_file;
  read_sealed(file, read, no_previous_file);
  return chains;
}

}  // namespace fixscale
