#include "evaluate/exponents/systems.hpp"

#include <algorithm>

#include "schema/matching.hpp"

namespace fixscale {
namespace {

/// False, and nothing changes, if the series is of another system or measures it in other terms.
/// Imported data may differ in what no name shows, such as their boundaries.
bool admit(const SeriesPoints& series, SeriesPoints& system) try {
  if (System(series.series, series.schema) != System(system.series, system.schema) ||
      series.series.update == kExternal || system.series.update == kExternal)
    return false;
  system.schema = common_schema(system.schema, series.schema);
  return true;
} catch (const InputError&) {
  return false;
}

void add_searches(const StudyIndex& searches, const SeriesPoints& series, const Query& query,
                  SystemPoints& system) {
  const std::size_t index = searches.index_of(series.series);
  if (index == searches.series().size()) return;
  const SeriesPoints& runs = searches.series()[index];
  for (const std::size_t i : wanted_points(runs, query)) {
    if (std::ranges::count(series.places, runs.places[i].size, &SeriesPoints::Place::size) > 0)
      system.sources.push_back({&runs, i, &searches});
  }
}

}  // namespace

PointData SystemPoints::load(const StudyLoader& load_own, std::size_t index) const {
  const Source& source = sources[index];
  if (source.search == nullptr) return load_own(*source.series, source.index);
  PointData data = load_point(*source.search, *source.series, source.index);
  data.is_spare = true;
  return data;
}

std::vector<SystemPoints> join_updates(const std::vector<SeriesPoints>& series, const Query& query,
                                       const StudyIndex* searches, const std::string& leading) {
  std::vector<SystemPoints> systems;
  std::map<std::string, std::vector<std::size_t>> by_key;
  for (const SeriesPoints& one : series) {
    const std::vector<std::size_t> wanted = wanted_points(one, query);
    if (wanted.empty()) continue;
    std::vector<std::size_t>& alike = by_key[System::key_of(one.series)];
    const auto known =
        std::ranges::find_if(alike, [&](std::size_t s) { return admit(one, systems[s].points); });
    const std::size_t index = known != alike.end() ? *known : alike.emplace_back(systems.size());
    if (index == systems.size()) systems.push_back({{one.series, one.schema, {}}, {}, {}});
    SystemPoints* const own = &systems[index];
    if (format_series(one.series) == leading) own->points.series = one.series;
    own->updates.push_back(one.series.update);
    for (const std::size_t i : wanted) own->sources.push_back({&one, i, nullptr});
    if (searches != nullptr) add_searches(*searches, one, query, *own);
  }
  const auto place = [](const SystemPoints::Source& source) {
    return source.series->places[source.index];
  };
  for (SystemPoints& system : systems) {
    std::ranges::stable_sort(system.sources, {}, place);
    std::ranges::transform(system.sources, std::back_inserter(system.points.places), place);
  }
  return systems;
}

}  // namespace fixscale
