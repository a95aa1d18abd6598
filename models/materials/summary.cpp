#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "catalogue/catalogue.hpp"
#include "fixscale/errors.hpp"
#include "fixscale/internal/units.hpp"
#include "fixscale/material.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "lattice/shells.hpp"

namespace fixscale {
namespace {

std::string sublattice_of(const UnitCell& cell, std::size_t site) {
  return cell.has_units() ? cell.atoms[site].sublattice : std::to_string(site);
}

void add_to_shell(const UnitCell::Link& link, double unit, MaterialSummary::Shell& shell) {
  const SpinTensor other = transposed(link.tensor);
  const double trace = (link.tensor[0] + link.tensor[4] + link.tensor[8]) / 3;
  double odd = 0;
  double even = 0;
  for (std::size_t i = 0; i < other.size(); ++i) {
    odd += std::pow(link.tensor[i] - other[i], 2) / 8;
    even = std::max(even, std::abs((link.tensor[i] + other[i]) / 2 - (i % 4 == 0 ? trace : 0)));
  }
  const double coupling = unit * (link.coupling + trace);
  shell.mean += (coupling - shell.mean) / ++shell.neighbours;
  shell.least = shell.neighbours == 1 ? coupling : std::min(shell.least, coupling);
  shell.most = shell.neighbours == 1 ? coupling : std::max(shell.most, coupling);
  shell.moriya = std::max(shell.moriya, unit * std::sqrt(odd));
  shell.tensor = std::max(shell.tensor, unit * even);
}

void list_shells(const UnitCell& cell, double unit, MaterialSummary& summary) {
  for (const LinkShell& links : by_distance(cell, cell.links)) {
    std::map<std::pair<std::string, std::string>, MaterialSummary::Shell> by_pair;
    for (const UnitCell::Link& link : links) {
      const std::string from = sublattice_of(cell, link.from);
      const std::string to = sublattice_of(cell, link.to);
      add_to_shell(link, unit, by_pair[std::minmax(from, to)]);
    }
    for (auto& [names, shell] : by_pair) {
      std::tie(shell.from, shell.to) = names;
      shell.distance = cell.distance(links[0]);
      shell.neighbours *= (shell.from == shell.to ? 2.0 : 1.0) /
                          static_cast<double>(std::ranges::count(
                              summary.sites, shell.from, &MaterialSummary::Site::sublattice));
      summary.shells.push_back(shell);
    }
  }
}

void list_terms(const Description& description, MaterialSummary& summary) {
  const UnitCell& cell = description.hamiltonian.cell;
  const auto dim = static_cast<std::ptrdiff_t>(cell.dim());
  const double unit = cell.has_units() ? kMevPerKelvin : 1;
  for (const UnitCell::Vector& vector : cell.vectors)
    summary.vectors.emplace_back(vector.begin(), vector.begin() + dim);
  const bool has_signs =
      description.ordering.is_known() && description.order.is_collinear(cell.dim());
  for (std::size_t s = 0; s < cell.sites.size(); ++s) {
    summary.sites.push_back({cell.name_of(s),
                             sublattice_of(cell, s),
                             {cell.sites[s].begin(), cell.sites[s].begin() + dim},
                             cell.has_units() ? cell.atoms[s].moment : 0});
    if (has_signs) summary.sites[s].weight = description.order.waves[0].amplitudes[s].real();
  }
  for (const UnitCell::Link& link : cell.links) {
    for (const std::size_t site : {link.from, link.to}) ++summary.sites[site].neighbours;
  }
  list_shells(cell, unit, summary);
  for (const UnitCell::Anisotropy& term : cell.anisotropies)
    summary.anisotropies.push_back(
        {cell.name_of(term.site), term.axis, unit * term.constant, term.power});
}

std::string order_in_words(const Description& description, const Expectation& expected,
                           const MaterialSummary& summary) {
  if (!expected.frustration.empty()) return expected.frustration;
  const OrderParameter& order = description.order;
  if (order.is_uniform()) return "ferromagnet";
  if (order.waves[0].q != UnitCell::Vector{})
    return "antiferromagnet, at the wave vector " + order.wave_vectors(description.dim());
  double net = 0;
  double all = 0;
  for (const MaterialSummary::Site& site : summary.sites) {
    const double moment = site.moment > 0 ? site.moment : 1;
    net += moment * site.weight.value_or(0);
    all += moment;
  }
  return std::abs(net) > 0.01 * all ? "ferrimagnet"
                                    : "antiferromagnet, with the period of the cell";
}

void tell_symmetry(const Description& description, MaterialSummary& summary) {
  summary.symmetry =
      description.hamiltonian.cell.is_anisotropic() ? "no easy axis or plane" : "isotropic";
  if (!description.mean_field) return;
  const MeanField& field = *description.mean_field;
  summary.mean_field_temperature = field.height / 3;
  if (field.easy_components == 3) return;
  summary.symmetry = field.easy_components == 1 ? "easy axis" : "easy plane";
  summary.axis = field.axes[field.easy_components == 1 ? 0 : 2];
}

/// Near the likely T_c.
MaterialSummary::Cost time_updates(const Model& model, const Point& point, double sites) {
  using Clock = std::chrono::steady_clock;
  const Plan plan = model.plan(point);
  const std::unique_ptr<Chain> chain = model.make_chain(point, {});
  const Clock::time_point start = Clock::now();
  std::chrono::duration<double> taken{};
  for (; taken.count() < 0.03; taken = Clock::now() - start) chain->update(1);
  return {point.size, sites, taken.count() / chain->spin_updates(), plan.bytes, plan.method};
}

void find_cost(const DescribedModel& model, MaterialSummary& summary) {
  constexpr double kMostTimedLinks = 2e7;
  const double beta = 1.3 / summary.mean_field_temperature.value_or(1e3);
  for (const int size : {8, 12, 16, 24, 32, 48}) {
    try {
      const Description description = model.description({summary.series, size, beta});
      if (description.sites() * description.hamiltonian.cell.neighbours() < kMostTimedLinks)
        summary.cost = time_updates(model, {summary.series, size, beta}, description.sites());
      return;
    } catch (const InputError&) {
      continue;  // The links, the shape or the order rule this size out.
    }
  }
}

}  // namespace

MaterialSummary summarise_material(const Lattice& lattice,
                                   const std::map<std::string, double>& parameters) {
  const DescribedModel model = heisenberg_model();
  Series series{kModelOfMaterials, lattice.dim,  parameters, "auto",
                lattice.name,      lattice.cell, "",         kFoundShape};
  const std::vector<std::string> names = coupling_names(series);
  for (const std::string& name : names) {
    if (!parameters.contains(name))
      throw InputError(
          fmt::format("--param {}=VALUE is missing; it is a coupling of the cell", name));
  }
  for (const auto& [name, value] : parameters) {
    if (std::ranges::count(names, name) == 0 && (name != kRange || !has_units(series)))
      throw InputError(fmt::format("--param: the cell has no parameter {}", name));
  }
  MaterialSummary summary;
  summary.series = model.complete(series, {});
  const Description description = describe({SpinKind::unit_vectors(3)}, summary.series);
  const Expectation expected(description);
  list_terms(description, summary);
  summary.order = order_in_words(description, expected, summary);
  if (const std::vector<Wave>& waves = description.ordering.order.waves; !waves.empty())
    summary.wave_vector.assign(waves[0].q.begin(), waves[0].q.begin() + lattice.dim);
  tell_symmetry(description, summary);
  summary.universality = expected.known.name;
  if (!expected.crossovers.empty() && std::isfinite(expected.crossovers[0].size))
    summary.crossover_size = expected.crossovers[0].size;
  find_cost(model, summary);
  return summary;
}

}  // namespace fixscale
