#include "campaign/stock.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "schedule/packer.hpp"
#include "store/point_files.hpp"

namespace fixscale {
namespace {

/// Returns whether the point's chains were retired just now.
bool take_stock_of(std::uint32_t p, Campaign& campaign, std::optional<Snapshots>& snapshots) {
  PointEntry& entry = campaign.agenda.manifest.points[p];
  const Point point = campaign.agenda.point(p);
  const Plan plan = find_model(campaign.models, point.series.model).plan(point);
  bool foreign = false;
  bool any_active = false;
  std::uint64_t retired = 0;
  std::uint64_t end = entry.first_chain + entry.chains;
  const ChainReader reader{
      [&](ChainRecord record) {
        const std::uint64_t number = record.key.chain % kChainsPerLadder;
        end = std::max(end, number + 1);
        if (number < entry.first_chain) {
          retired += record.measurements();
        } else if (record.layout != plan.layout) {
          shared_schema(point, record.schema, plan);
          foreign = true;
        } else {
          require_same_model(point, record.schema, record.replicas(), plan);
          any_active = true;
        }
        record.state = std::vector<std::uint64_t>();
        if (snapshots) snapshots->record(p, std::make_shared<ChainRecord>(std::move(record)));
      },
      [](const std::string& fault) {
        throw StoreError(fault + "; restore it, or delete this chain's files to run it again");
      },
      [&](const std::string& fault) { campaign.observer.warn({"lost-chain", fault}); }};
  std::vector<std::string> notes;
  const Tally tally = read_chains(campaign.shard, point, entry.stored_chains, notes, reader);
  for (const std::string& note : notes) campaign.observer.notice(note);
  campaign.agenda.tallies[p] = tally;
  entry.retired = foreign ? tally.measurements : retired;
  // New numbers give new random streams.
  if (foreign) entry.first_chain = static_cast<std::uint32_t>(end);
  if (foreign || !any_active) entry.replicas = static_cast<std::uint32_t>(plan.replicas);
  return foreign;
}

}  // namespace

bool take_stock(Campaign& campaign, std::optional<Snapshots>& snapshots) {
  Agenda& agenda = campaign.agenda;
  agenda.tallies.assign(agenda.manifest.points.size(), {});
  std::size_t renewed = 0;
  for (const std::uint32_t p : agenda.points) {
    if (campaign.must_stop()) return false;
    if (take_stock_of(p, campaign, snapshots)) ++renewed;
    // The chains of all ranks need not fit into this one's memory.
    if (snapshots && campaign.team != nullptr && !agenda.is_done(p)) snapshots->forget({p});
  }
  if (renewed > 0) {
    campaign.observer.notice(
        fmt::format("the model no longer has the layout of the stored spins at {} of {} points; "
                    "those keep their data, and go on with new chains",
                    renewed, agenda.points.size()));
  }
  return true;
}

void pack_leftovers(const Campaign& campaign) {
  if (!campaign.is_sweep()) return;
  const std::vector<std::string> holders = campaign.shard.holders();
  for (const std::uint32_t p : campaign.agenda.points) {
    if (campaign.must_stop()) return;
    const PointEntry& entry = campaign.agenda.manifest.points[p];
    const Point point = campaign.agenda.point(p);
    if (!std::ranges::binary_search(holders, point_name(point))) continue;
    const Plan plan = find_model(campaign.models, point.series.model).plan(point);
    if (!is_packed(entry, resident_bytes(plan, entry))) continue;
    campaign.confirm_lock();
    PointFiles(campaign.shard, point).pack({});
  }
}

}  // namespace fixscale
