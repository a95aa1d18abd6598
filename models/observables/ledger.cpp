#include "observables/ledger.hpp"

#include <fmt/format.h>

#include "hamiltonian/cell/cell_text.hpp"

namespace fixscale {
namespace {

std::string volume_formula(const Series& series) {
  const std::size_t sites = cell_of(series).sites.size();
  std::string formula = sites > 1 ? fmt::format("{}*", sites) : "";
  if (series.shape.empty()) return formula + "L^dim";
  for (const std::string& extent : words_of_axes(series.shape, series.dim, "L"))
    formula += "(" + extent + ")*";
  formula.pop_back();
  return formula;
}

}  // namespace

Ledger::Ledger(const Description& whole, std::span<const Observable> observables)
    : description(whole), expected(whole) {
  for (const Observable observable : observables) observable(*this);
  if (pages_.contains(Stage::controls)) channel(Stage::controls).name = "controls";
}

Schema Ledger::schema() const {
  Schema schema;
  for (const auto& [stage, page] : pages_) schema.channels.push_back(page.channel);
  for (const auto& [rank, quantity] : quantities_) schema.quantities.push_back(quantity);
  schema.quenched = description.hamiltonian.disorder.any();
  schema.volume = volume_formula(description.series);
  schema.crossing = crossing;
  schema.universality = expected.known.name;
  schema.shape = expected.shape;
  schema.frustration = expected.frustration;
  schema.crossovers = expected.crossovers;
  schema.frustrated = !expected.frustration.empty();
  if (description.box.has(Edge::open)) schema.boundary = "open";
  return schema;
}

void Ledger::write(std::size_t channel, SpinMeter& meter, Readings& readings,
                   std::span<double> table) const {
  const auto& [stage, page] = *std::next(pages_.begin(), static_cast<std::ptrdiff_t>(channel));
  meter.measure(stage, readings);
  for (const auto& writer : page.writers)
    writer(readings, page.channel.primaries.size(), table.data());
}

}  // namespace fixscale
