#include "store/content/manifest.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <string_view>
#include <utility>

#include "fixscale/study.hpp"
#include "store/content/descriptions.hpp"
#include "store/file/sealed_file.hpp"
#include "system/machine.hpp"

namespace fixscale {
namespace {

constexpr std::array<std::string_view, 3> kStates{"running", "stopped", "finished"};
constexpr std::uint64_t kAutomatic = std::numeric_limits<std::uint64_t>::max();

struct SettingField {
  const char* name;
  std::optional<std::uint64_t> Settings::* member;
};
constexpr std::array<SettingField, 6> kSettingFields{{{"measure_every", &Settings::measure_every},
                                                      {"cluster_every", &Settings::cluster_every},
                                                      {"thermalize", &Settings::thermalize},
                                                      {"chains", &Settings::chains},
                                                      {"blocks", &Settings::blocks},
                                                      {"sample_length", &Settings::sample_length}}};

struct CallField {
  const char* name;
  std::string Call::* member;
};
constexpr std::array<CallField, 4> kCallFields{{{"started", &Call::started},
                                                {"version", &Call::version},
                                                {"command", &Call::command},
                                                {"hardware", &Call::hardware}}};

constexpr std::size_t kPointColumns = 13;

/// A dataset that is absent if every point has the default.
template <class T>
void write_column(const Group& root, const char* name, const std::vector<PointEntry>& points,
                  T PointEntry::* member) {
  if (std::ranges::count(points, PointEntry().*member, member) == std::ssize(points)) return;
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(), member);
  root.write<double>(name, values);
}

template <class T>
void read_column(const Group& root, const char* name, std::vector<PointEntry>& points,
                 T PointEntry::* member) {
  if (!root.holds(name)) return;
  const std::vector<double> values = root.read<double>(name);
  require_consistent(values.size() == points.size());
  for (std::size_t p = 0; p < points.size(); ++p) points[p].*member = static_cast<T>(values[p]);
}

void write_points(const Group& root, const std::vector<PointEntry>& points) {
  std::vector<std::uint64_t> table;
  std::vector<double> betas;
  table.reserve(points.size() * kPointColumns);
  for (const PointEntry& p : points) {
    table.insert(table.end(), {p.series, p.goal, static_cast<std::uint64_t>(p.size), p.chains,
                               p.blocks, p.cadence.measure_every, p.cadence.cluster_every,
                               p.cadence.thermalize.value_or(kAutomatic), p.quota, p.forecast,
                               p.precise ? 1U : 0U, p.replicas, p.cadence.sample_length});
    betas.push_back(p.beta);
  }
  root.write<std::uint64_t>("points", table, {points.size(), kPointColumns});
  root.write<double>("betas", betas);
  write_column(root, "shares", points, &PointEntry::share);
  write_column(root, "stored_chains", points, &PointEntry::stored_chains);
  write_column(root, "seconds_before", points, &PointEntry::seconds_before);
  write_column(root, "first_chain", points, &PointEntry::first_chain);
  write_column(root, "retired", points, &PointEntry::retired);
}

void read_points(const Group& root, Manifest& manifest) {
  const std::vector<std::uint64_t> table = root.read<std::uint64_t>("points");
  const std::vector<double> betas = root.read<double>("betas");
  require_consistent(table.size() == betas.size() * kPointColumns);
  manifest.points.reserve(betas.size());
  for (std::size_t i = 0; i < betas.size(); ++i) {
    const std::uint64_t* const row = &table[i * kPointColumns];
    require_consistent(row[0] < manifest.series.size() && row[1] < manifest.goals.size() &&
                       row[3] > 0 && row[11] > 0);
    const auto narrow = [&](std::size_t column) { return static_cast<std::uint32_t>(row[column]); };
    manifest.points.push_back(
        {.series = narrow(0),
         .goal = narrow(1),
         .size = static_cast<int>(row[2]),
         .chains = narrow(3),
         .replicas = narrow(11),
         .blocks = narrow(4),
         .precise = row[10] != 0,
         .beta = betas[i],
         .cadence = {row[5], row[6], row[7] == kAutomatic ? std::nullopt : std::optional(row[7]),
                     row[12]},
         .quota = row[8],
         .forecast = row[9]});
  }
  read_column(root, "shares", manifest.points, &PointEntry::share);
  read_column(root, "stored_chains", manifest.points, &PointEntry::stored_chains);
  read_column(root, "seconds_before", manifest.points, &PointEntry::seconds_before);
  read_column(root, "first_chain", manifest.points, &PointEntry::first_chain);
  read_column(root, "retired", manifest.points, &PointEntry::retired);
}

/// A schema that one of the last few series has too is stored only there.
void write_all_series(const Group& root, const std::vector<SeriesEntry>& all) {
  constexpr std::size_t kMostCompared = 8;
  root.set<std::uint64_t>("series", all.size());
  std::vector<std::uint64_t> holders;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Group group = root.add_group("series-" + std::to_string(i));
    write_series(group, all[i].series);
    if (all[i].layout != kFirstLayout) group.set("layout", all[i].layout);
    if (all[i].has_no_crossing) group.set<std::uint64_t>("no_crossing", 1);
    for (const auto& [name, member] : kSettingFields)
      set_optional(group, name, all[i].settings.*member);
    const auto same = std::ranges::find_if(
        holders, [&](std::uint64_t other) { return all[other].schema == all[i].schema; });
    if (same != holders.end()) {
      group.set("schema_of", *same);
      continue;
    }
    write_schema(group, all[i].schema);
    holders.insert(holders.begin(), i);
    holders.resize(std::min(holders.size(), kMostCompared));
  }
}

std::vector<SeriesEntry> read_all_series(const Group& root) {
  std::vector<SeriesEntry> all;
  for (std::uint64_t i = 0, count = root.get<std::uint64_t>("series"); i < count; ++i) {
    const Group group = root.group("series-" + std::to_string(i));
    const std::optional<std::uint64_t> holder = get_optional<std::uint64_t>(group, "schema_of");
    require_consistent(!holder || *holder < i);
    SeriesEntry entry{read_series(group),
                      holder ? all[*holder].schema : read_schema(group),
                      {},
                      get_optional<std::string>(group, "layout").value_or(kFirstLayout),
                      group.has("no_crossing")};
    for (const auto& [name, member] : kSettingFields)
      entry.settings.*member = get_optional<std::uint64_t>(group, name);
    all.push_back(std::move(entry));
  }
  return all;
}

void write_ladders(const Group& root, const Manifest& manifest) {
  if (manifest.ladders.empty()) return;
  std::vector<std::uint64_t> of_points(manifest.points.size());
  std::ranges::transform(manifest.points, of_points.begin(), &PointEntry::ladder);
  root.write<std::uint64_t>("ladder_of_point", of_points);
  root.set<std::uint64_t>("ladders", manifest.ladders.size());
  for (std::size_t i = 0; i < manifest.ladders.size(); ++i) {
    const Group group = root.add_group("ladder-" + std::to_string(i + 1));
    group.set("first_chain", manifest.ladders[i].first_chain);
    group.set_list("betas", manifest.ladders[i].given);
    group.set_list("rungs", manifest.ladders[i].rungs);
  }
}

void read_ladders(const Group& root, Manifest& manifest) {
  if (!root.has("ladders")) return;
  for (std::uint64_t i = 1, count = root.get<std::uint64_t>("ladders"); i <= count; ++i) {
    const Group group = root.group("ladder-" + std::to_string(i));
    manifest.ladders.push_back({group.get<std::uint64_t>("first_chain"),
                                group.get_list<double>("betas"), group.get_list<double>("rungs")});
  }
  const std::vector<std::uint64_t> of_points = root.read<std::uint64_t>("ladder_of_point");
  require_consistent(of_points.size() == manifest.points.size());
  for (std::size_t p = 0; p < of_points.size(); ++p) {
    require_consistent(of_points[p] <= manifest.ladders.size());
    manifest.points[p].ladder = static_cast<std::uint32_t>(of_points[p]);
  }
}

constexpr std::size_t kImportColumns = 8;

void write_imports(const Group& root, const std::vector<ImportEntry>& imports) {
  root.set<std::uint64_t>("imports", imports.size());
  std::vector<std::uint64_t> table;
  std::vector<std::uint64_t> names;
  std::vector<double> values;
  for (const auto& [place, chain, replaced, print] : imports) {
    table.insert(table.end(), {place, chain, replaced ? 1U : 0U, print.hash, print.file,
                               print.label, print.opening.size(), print.names.size()});
    names.insert(names.end(), print.names.begin(), print.names.end());
    values.insert(values.end(), {print.rows, print.sum});
    for (const auto& row : print.opening) values.insert(values.end(), row.begin(), row.end());
  }
  root.write<std::uint64_t>("import_entries", table, {imports.size(), kImportColumns});
  root.write<std::uint64_t>("import_names", names);
  root.write<double>("import_values", values);
}

std::vector<ImportEntry> read_imports(const Group& root) {
  const std::vector<std::uint64_t> all_entries = root.read<std::uint64_t>("import_entries");
  const std::vector<std::uint64_t> all_names = root.read<std::uint64_t>("import_names");
  const std::vector<double> all_values = root.read<double>("import_values");
  const auto take = [](auto& rest, std::size_t count) {
    require_consistent(count <= rest.size());
    return std::exchange(rest, rest.subspan(count)).first(count);
  };
  std::span table(all_entries);
  std::span names(all_names);
  std::span values(all_values);
  std::vector<ImportEntry> imports;
  while (!table.empty()) {
    const auto row = take(table, kImportColumns);
    const auto totals = take(values, 2);
    Fingerprint print{row[3], row[4], row[5], totals[0], totals[1]};
    for (std::uint64_t i = 0; i < row[6]; ++i)
      std::ranges::copy(take(values, 3), print.opening.emplace_back().begin());
    std::ranges::copy(take(names, row[7]), std::back_inserter(print.names));
    imports.push_back({row[0], row[1], row[2] != 0, std::move(print)});
  }
  return imports;
}

}  // namespace

void write_manifest_to(const Group& root, const Manifest& manifest) {
  root.set("seed", manifest.seed);
  root.set("shard", manifest.shard);
  root.set("state", std::string(kStates[static_cast<std::size_t>(manifest.state)]));
  root.set("workers", manifest.workers);
  root.set("seconds_left", manifest.seconds_left);
  root.set("deadline", manifest.deadline);
  if (manifest.cpu_forecast > 0) root.set("cpu_forecast", manifest.cpu_forecast);
  write_all_series(root, manifest.series);
  root.set<std::uint64_t>("goals", manifest.goals.size());
  for (std::size_t i = 0; i < manifest.goals.size(); ++i) {
    const Group group = root.add_group("goal-" + std::to_string(i));
    group.set("measurements", manifest.goals[i].measurements);
    group.set("samples", manifest.goals[i].samples);
    write_named(group, "precision", manifest.goals[i].precision);
    if (manifest.goals[i].plan.empty()) continue;
    group.set("plan", manifest.goals[i].plan);
    group.set<std::uint64_t>("own_sizes", manifest.goals[i].own_sizes ? 1 : 0);
    write_named(group, "exponent", manifest.goals[i].exponents);
    if (manifest.goals[i].scan) group.set<std::uint64_t>("scan", 1);
    if (manifest.goals[i].known_exponents) group.set<std::uint64_t>("known_exponents", 1);
  }
  const Group calls = root.add_group("calls");
  for (const auto& [name, member] : kCallFields) {
    std::vector<std::string> values(manifest.calls.size());
    std::ranges::transform(manifest.calls, values.begin(), member);
    calls.set_list(name, values);
  }
  write_points(root, manifest.points);
  write_ladders(root, manifest);
  if (manifest.imports) write_imports(root, *manifest.imports);
}

Manifest read_manifest_from(const Group& root) {
  Manifest manifest;
  manifest.seed = root.get<std::uint64_t>("seed");
  manifest.shard = root.get<std::uint64_t>("shard");
  const auto* const state = std::ranges::find(kStates, root.get<std::string>("state"));
  require_consistent(state != kStates.end());
  manifest.state = static_cast<Manifest::State>(state - kStates.begin());
  manifest.workers = root.get<std::uint64_t>("workers");
  manifest.seconds_left = root.get<double>("seconds_left");
  manifest.deadline = root.get<double>("deadline");
  manifest.cpu_forecast = get_optional<double>(root, "cpu_forecast").value_or(0);
  manifest.series = read_all_series(root);
  for (std::uint64_t i = 0, count = root.get<std::uint64_t>("goals"); i < count; ++i) {
    const Group group = root.group("goal-" + std::to_string(i));
    manifest.goals.push_back({group.get<std::uint64_t>("measurements"),
                              read_named(group, "precision"), group.get<std::uint64_t>("samples")});
    if (!group.has("plan")) continue;
    Goal& goal = manifest.goals.back();
    goal.plan = group.get<std::string>("plan");
    goal.own_sizes = group.get<std::uint64_t>("own_sizes") != 0;
    goal.exponents = read_named(group, "exponent");
    goal.scan = group.has("scan");
    goal.known_exponents = group.has("known_exponents");
  }
  const Group calls = root.group("calls");
  for (const auto& [name, member] : kCallFields) {
    const std::vector<std::string> values = calls.get_list<std::string>(name);
    manifest.calls.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) manifest.calls[i].*member = values[i];
  }
  read_points(root, manifest);
  read_ladders(root, manifest);
  if (root.has("imports")) manifest.imports = read_imports(root);
  return manifest;
}

void Manifest::add_call(const std::string& command, const std::string& hardware) {
  constexpr std::size_t kLongestCommand = 4000;
  if (calls.size() >= kMaxCalls) calls.erase(calls.begin() + 1);
  calls.push_back({utc_timestamp(), version(), command.substr(0, kLongestCommand), hardware});
}

void Manifest::forget_progress() {
  calls.clear();
  for (PointEntry& entry : points) {
    entry.stored_chains = 0;
    entry.seconds_before = -1;
    entry.first_chain = 0;
    entry.retired = 0;
  }
}

void Manifest::remove_points(const std::function<bool(const PointEntry&)>& is_unwanted) {
  if (std::erase_if(points, is_unwanted) == 0) return;
  for (auto k = static_cast<std::uint32_t>(ladders.size()); k > 0; --k) {
    if (std::ranges::count(points, k, &PointEntry::ladder) > 0) continue;
    ladders.erase(ladders.begin() + k - 1);
    for (PointEntry& entry : points) entry.ladder -= entry.ladder > k ? 1 : 0;
  }
}

void Manifest::remove_empty_series() {
  for (auto s = static_cast<std::uint32_t>(series.size()); s-- > 0;) {
    if (std::ranges::count(points, s, &PointEntry::series) > 0 || series[s].has_no_crossing)
      continue;
    series.erase(series.begin() + s);
    for (PointEntry& entry : points) entry.series -= entry.series > s ? 1 : 0;
  }
}

std::vector<std::uint32_t> Manifest::sharing_chains(std::uint32_t point) const {
  if (points[point].ladder == 0) return {point};
  std::vector<std::uint32_t> members;
  for (std::uint32_t p = 0; p < points.size(); ++p) {
    if (points[p].ladder == points[point].ladder) members.push_back(p);
  }
  std::ranges::sort(members, {}, [&](std::uint32_t p) { return points[p].beta; });
  return members;
}

std::uint32_t Manifest::index_of(const Goal& goal) {
  if (const auto found = std::ranges::find(goals, goal); found != goals.end())
    return static_cast<std::uint32_t>(found - goals.begin());
  std::vector<bool> used(goals.size() + 1);
  for (const PointEntry& entry : points) used[entry.goal] = entry.goal < goals.size();
  const auto index =
      static_cast<std::size_t>(std::find(used.begin(), used.end(), false) - used.begin());
  goals.resize(std::max(goals.size(), index + 1));
  goals[index] = goal;
  return static_cast<std::uint32_t>(index);
}

void write_manifest(const std::filesystem::path& file, const Manifest& manifest) {
  // Every call reads and writes all groups, and each of HDF5's own takes a fraction of a
  // millisecond.
  constexpr std::size_t kMostPlainGroups = 12;
  const std::size_t groups =
      manifest.series.size() + manifest.goals.size() + manifest.ladders.size();
  write_sealed(file, groups > kMostPlainGroups ? Form::compact : Form::plain,
               [&](const Group& root) { write_manifest_to(root, manifest); });
}

std::optional<Manifest> read_manifest(const std::filesystem::path& file,
                                      std::vector<std::string>& warnings) {
  std::optional<Manifest> manifest;
  read_sealed(file, [&](const Group& root) { manifest = read_manifest_from(root); }, warnings);
  return manifest;
}

}  // namespace fixscale
