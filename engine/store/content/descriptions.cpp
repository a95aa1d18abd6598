#include "store/content/descriptions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <string>
#include <vector>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <sstream>
#include <string_view>

#include "fixscale/errors.hpp"
#include "fixscale/internal/rows.hpp"

namespace fixscale {
namespace {

using Texts = std::vector<std::string>;

constexpr std::array<std::string_view, 5> kRoles{"plain", "coupling", "observable", "control",
                                                 "auxiliary"};

/// Each is stored only where it differs from its default, which older files therefore have.
constexpr std::array<std::pair<const char*, std::string Schema::*>, 7> kOptionalTexts{
    {{"volume", &Schema::volume},
     {"susceptibility", &Schema::susceptibility},
     {"crossing", &Schema::crossing},
     {"universality", &Schema::universality},
     {"shape", &Schema::shape},
     {"boundary", &Schema::boundary},
     {"frustration", &Schema::frustration}}};
constexpr std::array<std::pair<const char*, std::string Series::*>, 6> kOptionalOfASeries{
    {{"lattice", &Series::lattice},
     {"cell", &Series::cell},
     {"control", &Series::control},
     {"shape", &Series::shape},
     {"boundary", &Series::boundary},
     {"wave_vector", &Series::wave_vector}}};

template <class Item, class Read>
auto column(const std::vector<Item>& items, Read read) {
  std::vector<std::decay_t<std::invoke_result_t<Read, const Item&>>> values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(std::invoke(read, item));
  return values;
}

Texts split_words(const std::string& text) {
  std::istringstream stream(text);
  Texts words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

}  // namespace

void require_consistent(bool fits) {
  if (!fits) throw StoreError("its parts do not fit together");
}

void write_named(const Group& group, const std::string& name, const Named<double>& entries) {
  using Entry = Named<double>::value_type;
  group.set_list((name + "_names").c_str(), column(entries, &Entry::first));
  group.set_list((name + "_values").c_str(), column(entries, &Entry::second));
}

Named<double> read_named(const Group& group, const std::string& name) {
  const Texts names = group.get_list<std::string>((name + "_names").c_str());
  const std::vector<double> values = group.get_list<double>((name + "_values").c_str());
  require_consistent(names.size() == values.size());
  Named<double> entries;
  for (std::size_t i = 0; i < names.size(); ++i) entries.emplace_back(names[i], values[i]);
  return entries;
}

void write_series(const Group& group, const Series& series) {
  group.set("model", series.model);
  group.set("dim", static_cast<std::uint64_t>(series.dim));
  group.set("update", series.update);
  for (const auto& [name, member] : kOptionalOfASeries) {
    if (!(series.*member).empty()) group.set(name, series.*member);
  }
  write_named(group, "parameter", {series.parameters.begin(), series.parameters.end()});
}

Series read_series(const Group& group) {
  const Named<double> parameters = read_named(group, "parameter");
  Series series{group.get<std::string>("model"),
                static_cast<int>(group.get<std::uint64_t>("dim")),
                {parameters.begin(), parameters.end()},
                group.get<std::string>("update")};
  for (const auto& [name, member] : kOptionalOfASeries) {
    if (group.has(name)) series.*member = group.get<std::string>(name);
  }
  return series;
}

void write_schema(const Group& parent, const Schema& schema) {
  const Group group = parent.add_group("schema");
  group.set_list("channels", column(schema.channels, &Channel::name));
  group.set_list("primaries", column(schema.channels, [](const Channel& channel) {
                   return fmt::format("{}", fmt::join(channel.primaries, " "));
                 }));
  group.set_list("squared", column(schema.channels, [](const Channel& channel) {
                   return fmt::format("{}", fmt::join(channel.squared, " "));
                 }));
  group.set<std::uint64_t>("quenched", schema.quenched ? 1 : 0);
  group.set_list("conjugates", column(schema.channels, &Channel::conjugate));
  group.set_list("exponents", column(schema.channels, &Channel::exponent));
  group.set_list("cadences", column(schema.channels, [](const Channel& channel) {
                   return std::string(channel.sparse ? "cluster" : "step");
                 }));
  group.set_list("quantities", column(schema.quantities, &Quantity::name));
  group.set_list("formulas", column(schema.quantities, &Quantity::formula));
  group.set_list("roles", column(schema.quantities, [](const Quantity& quantity) {
                   return std::string(kRoles[static_cast<std::size_t>(quantity.role)]);
                 }));
  group.set_list("targets", column(schema.quantities, [](const Quantity& quantity) {
                   return quantity.target.value_or(std::numeric_limits<double>::quiet_NaN());
                 }));
  set_optional(group, "critical_beta", schema.critical_beta);
  set_optional(group, "omega", schema.omega);
  if (schema.tempered) group.set<std::uint64_t>("tempered", 1);
  if (schema.errors_from_scatter) group.set<std::uint64_t>("errors_from_scatter", 1);
  if (schema.frustrated) group.set<std::uint64_t>("frustrated", 1);
  if (std::ranges::any_of(schema.channels, &Channel::paired)) {
    group.set_list("paired", column(schema.channels, [](const Channel& channel) {
                     return std::string(channel.paired ? "yes" : "no");
                   }));
  }
  if (!schema.crossovers.empty()) {
    group.set_list("crossover_sizes", column(schema.crossovers, &Crossover::size));
    group.set_list("crossover_shifts", column(schema.crossovers, &Crossover::shift));
  }
  if (schema.rows != Rows::measurements) group.set("rows", std::string(name_of(schema.rows)));
  for (const auto& [name, member] : kOptionalTexts) {
    if (schema.*member != Schema().*member) group.set(name, schema.*member);
  }
}

Schema read_schema(const Group& parent) {
  const Group group = parent.group("schema");
  const auto texts = [&](const char* name, const Texts& like) {
    Texts values = group.get_list<std::string>(name);
    require_consistent(values.size() == like.size());
    return values;
  };
  Schema schema;
  const Texts channels = group.get_list<std::string>("channels");
  const Texts primaries = texts("primaries", channels);
  const Texts squared = texts("squared", channels);
  const Texts conjugates = texts("conjugates", channels);
  const Texts exponents = texts("exponents", channels);
  const Texts cadences = texts("cadences", channels);
  const Texts paired = group.has("paired") ? texts("paired", channels) : Texts(channels.size());
  for (std::size_t i = 0; i < channels.size(); ++i) {
    schema.channels.push_back({channels[i], split_words(primaries[i]), conjugates[i], exponents[i],
                               cadences[i] == "cluster", split_words(squared[i]),
                               paired[i] == "yes"});
  }
  const Texts names = group.get_list<std::string>("quantities");
  const Texts formulas = texts("formulas", names);
  const Texts roles = texts("roles", names);
  const std::vector<double> targets = group.get_list<double>("targets");
  require_consistent(targets.size() == names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto* const role = std::ranges::find(kRoles, roles[i]);
    require_consistent(role != kRoles.end());
    schema.quantities.push_back(
        {names[i], formulas[i], static_cast<Role>(role - kRoles.begin()),
         std::isnan(targets[i]) ? std::nullopt : std::optional(targets[i])});
  }
  schema.critical_beta = get_optional<double>(group, "critical_beta");
  schema.omega = get_optional<double>(group, "omega");
  for (const auto& [name, member] : kOptionalTexts) {
    if (group.has(name)) schema.*member = group.get<std::string>(name);
  }
  schema.quenched = group.get<std::uint64_t>("quenched") != 0;
  schema.errors_from_scatter = group.has("errors_from_scatter");
  schema.tempered = group.has("tempered");
  schema.frustrated = group.has("frustrated") || schema.universality == "frustrated";
  if (schema.universality == "frustrated") schema.universality.clear();
  if (group.has("crossover_sizes")) {
    const std::vector<double> sizes = group.get_list<double>("crossover_sizes");
    const std::vector<double> shifts = group.get_list<double>("crossover_shifts");
    require_consistent(sizes.size() == shifts.size());
    for (std::size_t i = 0; i < sizes.size(); ++i)
      schema.crossovers.push_back({sizes[i], shifts[i]});
  }
  if (group.has("rows")) {
    const std::optional<Rows> rows = rows_named(group.get<std::string>("rows"));
    require_consistent(rows.has_value());
    schema.rows = *rows;
  }
  return schema;
}

}  // namespace fixscale
