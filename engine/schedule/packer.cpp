#include "schedule/packer.hpp"

#include <algorithm>
#include <utility>

#include "store/point_files.hpp"

namespace fixscale {

// Every chain that is resumed reads the whole pack.
bool is_packed(const PointEntry& entry, double bytes) {
  constexpr double kMostBytes = 64e6;
  return entry.ladder == 0 && bytes * (entry.first_chain + entry.chains) <= kMostBytes;
}

Packer::Packer(const Shard& shard, const Manifest& manifest, const std::vector<Task>& tasks)
    : shard_(shard), manifest_(manifest), expected_(manifest.points.size()) {
  std::vector<std::uint32_t> chains(manifest.points.size());
  for (const Task& task : tasks) {
    const PointEntry& entry = manifest.points[task.point];
    expected_[task.point] = ++chains[task.point] == entry.chains && is_packed(entry, task.bytes);
  }
}

std::uint32_t Packer::take(std::uint32_t point, Leaver chain) {
  const PointEntry& entry = manifest_.points[point];
  std::vector<Leaver> all;
  {
    const std::scoped_lock lock(mutex_);
    held_[point].push_back(std::move(chain));
    if (held_[point].size() < entry.chains) return 0;
    all = std::move(held_.extract(point).mapped());
  }
  std::vector<ChainRecord> records;
  records.reserve(all.size());
  for (Leaver& one : all) records.push_back(std::move(one.record));
  const Point own = manifest_.point(entry);
  PointFiles(shard_, own).pack(std::move(records));
  return static_cast<std::uint32_t>(std::ranges::count(all, false, &Leaver::stored));
}

void Packer::save_held(std::vector<Tally>& tallies) {
  const std::scoped_lock lock(mutex_);
  for (auto& [point, chains] : held_) {
    for (Leaver& chain : chains) {
      if (chain.saved) continue;
      write_chain(shard_.chain_file(chain.record.point, chain.record.key.chain),
                  {&chain.record, 1});
      chain.saved = true;
      if (!std::exchange(chain.stored, true)) ++tallies[point].stored_chains;
    }
  }
}

}  // namespace fixscale
