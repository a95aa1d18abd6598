#include "mpi/messages.hpp"

#include <filesystem>
#include <memory>

#include "fixscale/study.hpp"
#include "store/content/descriptions.hpp"
#include "store/file/hdf5.hpp"

namespace fixscale {
namespace {

using Integers = std::vector<std::uint64_t>;

void write_summary(const Group& group, const PointData& data) {
  const Effort& effort = data.effort;
  write_schema(group, data.schema);
  group.write<double>("pool", data.pool.pack());
  group.set("method", effort.method);
  group.write<std::uint64_t>("counts", Integers{effort.chains, effort.replicas, effort.measurements,
                                                effort.cadence.measure_every});
  Integers starts;
  for (const auto& [start, replicas] : data.starts)
    starts.insert(starts.end(), {start.first, start.second, replicas});
  group.write<std::uint64_t>("starts", starts);
  Integers ladders;
  for (const auto& [key, steps] : data.ladders.chains)
    ladders.insert(ladders.end(), {std::get<0>(key), std::get<1>(key), std::get<2>(key), steps});
  group.write<std::uint64_t>("ladders", ladders);
  group.set("spin_updates", effort.spin_updates);
  group.set("cpu_seconds", effort.cpu_seconds);
}

PointData read_summary(const Group& group, const PointEntry& entry) {
  PointData data(read_schema(group));
  data.pool.unpack(group.read<double>("pool"));
  const Integers counts = group.read<std::uint64_t>("counts");
  data.effort = {group.get<std::string>("method"),
                 entry.cadence,
                 counts.at(0),
                 counts.at(1),
                 counts.at(2),
                 group.get<double>("spin_updates"),
                 group.get<double>("cpu_seconds")};
  data.effort.cadence.measure_every = counts.at(3);
  const Integers starts = group.read<std::uint64_t>("starts");
  for (std::size_t i = 0; i + 2 < starts.size(); i += 3)
    data.starts[{starts[i], starts[i + 1]}] = starts[i + 2];
  const Integers ladders = group.read<std::uint64_t>("ladders");
  for (std::size_t i = 0; i + 3 < ladders.size(); i += 4)
    data.ladders.chains[{ladders[i], ladders[i + 1], ladders[i + 2]}] = ladders[i + 3];
  return data;
}

}  // namespace

std::string encode(const Order& order) {
  return encode_file(Form::plain, [&](const Group& root) {
    root.set("version", std::string(version()));
    root.set("study", std::filesystem::absolute(order.pass.shard.study).string());
    write_manifest_to(root.add_group("manifest"), order.manifest);
    root.write<std::uint64_t>("points", Integers(order.points.begin(), order.points.end()));
    Integers tasks;
    std::vector<double> claims;
    for (const Task& task : order.pass.tasks) {
      tasks.insert(tasks.end(), {task.point, task.chain, task.steps});
      claims.insert(claims.end(), {task.weight, task.bytes});
    }
    root.write<std::uint64_t>("tasks", tasks);
    root.write<double>("claims", claims);
    const Limits& limits = order.pass.limits;
    root.write<std::uint64_t>("choices", Integers{order.pass.share_time, order.pass.watched,
                                                  limits.threads, order.pass.packs});
    root.set_list<double>("limits",
                          {limits.memory_bytes, limits.checkpoint_seconds, limits.deadline});
  });
}

Order decode_order(std::string& bytes) {
  Order order;
  decode_file(bytes, [&](const Group& root) {
    if (root.get<std::string>("version") != version())
      throw StoreError("it runs another version of fixscale than rank 0");
    order.manifest = read_manifest_from(root.group("manifest"));
    order.pass.shard = {root.get<std::string>("study"), order.manifest.shard, order.manifest.seed};
    for (const std::uint64_t point : root.read<std::uint64_t>("points"))
      order.points.push_back(static_cast<std::uint32_t>(point));
    const Integers tasks = root.read<std::uint64_t>("tasks");
    const std::vector<double> claims = root.read<double>("claims");
    for (std::size_t i = 0; i < claims.size() / 2; ++i) {
      order.pass.tasks.push_back({static_cast<std::uint32_t>(tasks.at(3 * i)),
                                  static_cast<std::uint32_t>(tasks.at(3 * i + 1)),
                                  tasks.at(3 * i + 2), static_cast<float>(claims[2 * i]),
                                  static_cast<float>(claims[2 * i + 1])});
    }
    const Integers choices = root.read<std::uint64_t>("choices");
    const std::vector<double> limits = root.get_list<double>("limits");
    order.pass.share_time = choices.at(0) != 0;
    order.pass.watched = choices.at(1) != 0;
    order.pass.packs = choices.at(3) != 0;
    order.pass.limits = {choices.at(2), limits.at(0), limits.at(1), limits.at(2)};
  });
  return order;
}

std::string encode(const Report& report) {
  return encode_file(Form::plain, [&](const Group& root) {
    root.set<std::uint64_t>("done", report.done ? 1 : 0);
    root.set("failure", report.failure);
    Integers added;
    std::vector<double> seconds;
    for (const auto& [point, tally] : report.added) {
      added.insert(added.end(), {point, tally.measurements, tally.stored_chains});
      seconds.insert(seconds.end(), {tally.cpu_seconds, tally.busy_seconds});
    }
    root.write<std::uint64_t>("added", added);
    root.write<double>("seconds", seconds);
    Integers shown;
    for (const auto& [point, summary] : report.summaries) {
      shown.push_back(point);
      write_summary(root.add_group(std::to_string(point)), summary->data);
    }
    root.write<std::uint64_t>("shown", shown);
  });
}

Report decode_report(std::string& bytes, const Manifest& manifest) {
  Report report;
  decode_file(bytes, [&](const Group& root) {
    report.done = root.get<std::uint64_t>("done") != 0;
    report.failure = root.get<std::string>("failure");
    const Integers added = root.read<std::uint64_t>("added");
    const std::vector<double> seconds = root.read<double>("seconds");
    for (std::size_t i = 0; i < seconds.size() / 2; ++i) {
      report.added[static_cast<std::uint32_t>(added.at(3 * i))] = {
          added.at(3 * i + 1), seconds[2 * i], static_cast<std::uint32_t>(added.at(3 * i + 2)),
          seconds[2 * i + 1]};
    }
    for (const std::uint64_t point : root.read<std::uint64_t>("shown")) {
      const PointEntry& entry = manifest.points.at(point);
      report.summaries[static_cast<std::uint32_t>(point)] =
          std::make_shared<const Snapshots::Summary>(Snapshots::Summary{
              manifest.point(entry), read_summary(root.group(std::to_string(point)), entry)});
    }
  });
  return report;
}

}  // namespace fixscale
