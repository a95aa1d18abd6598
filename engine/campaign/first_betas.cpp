#include "campaign/first_betas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "campaign/new_ladders.hpp"
#include "campaign/search.hpp"
#include "evaluate/exponents/fit.hpp"
#include "fixscale/internal/classes.hpp"
#include "plan/scan/grid.hpp"
#include "plan/scan/start.hpp"
#include "plan/self_planning.hpp"

namespace fixscale {
namespace {

/// Leaves the shard as if the call had not added its points, apart from the record of the call.
[[noreturn]] void give_up(Campaign& campaign, const std::string& reason) {
  Agenda& agenda = campaign.agenda;
  std::set<std::uint32_t> unbegun;
  for (const std::uint32_t p : agenda.points) {
    if (agenda.tallies[p].stored_chains == 0) unbegun.insert(agenda.manifest.points[p].series);
  }
  agenda.points.clear();
  agenda.manifest.remove_points([&](const PointEntry& entry) {
    return unbegun.contains(entry.series) && entry.stored_chains == 0 &&
           (entry.awaits_beta() || !agenda.manifest.goals[entry.goal].plan.empty());
  });
  agenda.manifest.remove_empty_series();
  agenda.manifest.seconds_left = 0;
  agenda.manifest.state = Manifest::State::finished;
  campaign.save_manifest();
  if (std::error_code ignored; agenda.manifest.points.empty()) {
    const std::filesystem::path file = campaign.shard.manifest_file();
    for (const std::filesystem::path& one : {previous_of(file), file, file.parent_path()})
      std::filesystem::remove(one, ignored);
  }
  throw InputError(fmt::format("--beta auto: {}; sweep a range with --beta FROM:TO:COUNT", reason));
}

/// Takes the waiting points of those series out of the agenda and the manifest.
void drop_values(const std::set<std::uint32_t>& series, Agenda& agenda) {
  const auto is_dropped = [&](const PointEntry& entry) {
    return entry.awaits_beta() && series.contains(entry.series);
  };
  std::vector<std::uint32_t> places;
  std::vector<Tally> tallies;
  for (std::size_t p = 0; p < agenda.manifest.points.size(); ++p) {
    places.push_back(static_cast<std::uint32_t>(tallies.size()));
    if (!is_dropped(agenda.manifest.points[p])) tallies.push_back(agenda.tallies[p]);
  }
  std::erase_if(agenda.points,
                [&](std::uint32_t p) { return is_dropped(agenda.manifest.points[p]); });
  for (std::uint32_t& p : agenda.points) p = places[p];
  agenda.tallies = std::move(tallies);
  agenda.manifest.remove_points(is_dropped);
  for (const std::uint32_t s : series) agenda.manifest.series[s].has_no_crossing = true;
}

/// Moves the waiting points of a series to the same one with multicanonical chains.
std::uint32_t turn_multicanonical(std::uint32_t series, Manifest& manifest) {
  SeriesEntry twin = manifest.series[series];
  twin.series.update = kMulticanonical;
  const auto index = static_cast<std::uint32_t>(
      std::ranges::find(manifest.series, twin.series, &SeriesEntry::series) -
      manifest.series.begin());
  if (index == manifest.series.size()) manifest.series.push_back(std::move(twin));
  for (PointEntry& entry : manifest.points) {
    if (entry.series == series && entry.awaits_beta()) entry.series = index;
  }
  return index;
}

/// Adds the sizes of a clock's series once more, at its colder transition.
void add_second_transition(std::uint32_t series, double beta, Campaign& campaign) {
  Agenda& agenda = campaign.agenda;
  for (const std::uint32_t p : std::vector(agenda.points)) {
    PointEntry entry = agenda.manifest.points[p];
    if (entry.series != series) continue;
    entry.beta = kAwaitedBeta;
    agenda.points.push_back(static_cast<std::uint32_t>(agenda.manifest.points.size()));
    agenda.manifest.points.push_back(entry);
    agenda.tallies.emplace_back();
  }
  give_beta(campaign.models, series, beta, agenda.manifest);
}

class FirstBetas {
 public:
  explicit FirstBetas(Campaign& campaign) : campaign_(campaign) {}

  bool find() {
    std::set<std::uint32_t> all;
    for (const std::uint32_t p : agenda_.points) all.insert(manifest_.points[p].series);
    is_alone_ = all.size() == 1 || (agenda_.is_planned() && !agenda_.is_scan());
    for (std::size_t k = 0; k < agenda_.points.size() && !campaign_.must_stop(); ++k) {
      const PointEntry entry = manifest_.points[agenda_.points[k]];
      if (entry.awaits_beta() && !failed_.contains(entry.series)) search(entry);
    }
    if (failed_.size() == all.size() && !all.empty())
      give_up(campaign_, "the couplings cross at none of the values");
    if (!failed_.empty()) drop_values(failed_, agenda_);
    if (unsaved_ || !failed_.empty()) save();
    return !campaign_.must_stop();
  }

 private:
  void fail(std::uint32_t series, const std::string& reason) {
    if (is_alone_) give_up(campaign_, reason);
    failed_.insert(series);
    campaign_.observer.notice(format_series(manifest_.series[series].series) + ": " + reason);
  }

  void search(const PointEntry& entry) {
    const SeriesEntry own = manifest_.series[entry.series];
    const UniversalityClass known = class_named(own.schema.universality);
    if (own.schema.frustrated && known.transition == Transition::undecided)
      return fail(entry.series,
                  "M is not the order parameter, since " + frustration_of(own.schema));
    if (known.transition == Transition::none && (!is_alone_ || agenda_.is_scan()))
      return fail(entry.series, known.caveat);
    const bool has_neighbours = !is_alone_ || agenda_.is_scan();
    const SearchResult found =
        search_for_beta(campaign_, entry,
                        has_neighbours ? beta_of_neighbours(manifest_, own.series) : std::nullopt);
    if (campaign_.must_stop()) return;
    if (!found.beta) {
      found.tidy_up();
      return fail(entry.series, fmt::format("the couplings do not cross between {:.2g} and {:.2g}",
                                            found.range[0], found.range[1]));
    }
    std::optional<double> second;
    if (known.clock_states > 0 && agenda_.is_scan()) {
      // On the square lattice the ratio of the two beta is about that.
      const double guess = 0.035 * known.clock_states * known.clock_states * *found.beta;
      second = search_for_beta(campaign_, entry, std::max(guess, *found.beta), true).beta;
      if (campaign_.must_stop()) return;
    }
    std::uint32_t series = entry.series;
    manifest_.series[series].has_no_crossing = false;
    if (found.met_barrier && manifest_.goals[entry.goal].own_sizes &&
        (agenda_.is_scan() || turn_to_scan(agenda_)))
      series = turn_multicanonical(series, manifest_);
    give_beta(campaign_.models, series, *found.beta, manifest_);
    if (second) add_second_transition(series, *second, campaign_);
    unsaved_ = true;
    if (steady_time() >= next_save_) save();
    found.tidy_up();
  }

  /// The manifest of a large scan takes longer to write than a search does.
  void save() {
    constexpr double kPauseOverSaving = 20;
    choose_rungs(campaign_);
    const double start = steady_time();
    campaign_.save_manifest();
    next_save_ = start + kPauseOverSaving * (steady_time() - start);
    unsaved_ = false;
  }

  Campaign& campaign_;
  Agenda& agenda_ = campaign_.agenda;
  Manifest& manifest_ = agenda_.manifest;
  std::set<std::uint32_t> failed_;
  bool is_alone_ = true;
  bool unsaved_ = false;
  double next_save_ = 0;
};

}  // namespace

bool search_for_betas(Campaign& campaign) {
  const Agenda& agenda = campaign.agenda;
  const auto waits = [&](std::uint32_t p) { return agenda.manifest.points[p].awaits_beta(); };
  return std::ranges::none_of(agenda.points, waits) || FirstBetas(campaign).find();
}

}  // namespace fixscale
