#include <algorithm>
#include <cmath>
#include <numbers>

#include "updates/colour_kernels.hpp"
#include "updates/move.hpp"

namespace fixscale::colours {
namespace {

Reflections reflections_of(const Colours& spins) {
  Reflections reflections;
  for (std::size_t shift = 0; shift < spins.spin.states; ++shift)
    reflections.all.push_back(spins.permutation(shift, true));
  return reflections;
}

void shuffle(Colours& spins, Reflections& reflections) {
  if (spins.spin.states == 2) return;
  for (std::uint8_t& turn : reflections.turns)
    turn = static_cast<std::uint8_t>(spins.choices.below(spins.spin.states));
}

/// Without the probabilities of the levels. `share` of the field's gap is at stake.
SweepChances blank_chances(const Colours& spins, double share) {
  SweepChances chances{.by_kind = {}, .against_field = {}, .joint = {}, .lazy = spins.is_hot()};
  for (std::size_t kind = 0; kind < spins.lattice.kinds(); ++kind) {
    auto& own = chances.by_kind.emplace_back();
    for (const Shell& shell : spins.shells(kind, kMostLevels)) own.push_back({shell, {}});
    if (own.empty()) chances.lazy = true;  // Nothing would ever reject a move.
    const std::size_t count = own.size() == 1 ? own[0].shell.count : 0;
    chances.only_shell = kind == 0 || count == chances.only_shell ? count : 0;
  }
  if (spins.field_gap != 0)
    chances.against_field = Probability(std::exp(-spins.beta * share * std::abs(spins.field_gap)));
  return chances;
}

/// Where the kernels can, they weigh the field against the links.
void join_field(const Colours& spins, SweepChances& chances) {
  const std::size_t count = chances.only_shell;
  if (spins.field_gap == 0 || spins.planes() > 1 || (count != 4 && count != 6)) return;
  const Shell& shell = chances.by_kind[0][0].shell;
  const double gap = std::abs(spins.field_gap);
  if (gap > shell.per_level || std::ranges::any_of(chances.by_kind, [&](const auto& own) {
        return own[0].shell.per_level != shell.per_level;
      }))
    return;
  for (std::size_t level = 0; level <= count / 2; ++level)
    chances.joint.push_back(acceptance_of(spins.beta * (shell.cost(level) + gap)));
  for (std::size_t level = 0; level < count / 2; ++level)
    chances.joint.push_back(acceptance_of(spins.beta * (shell.cost(level) - gap)));
}

SweepChances chances_of_metropolis(const Colours& spins) {
  SweepChances chances = blank_chances(spins, 1);
  for (auto& own : chances.by_kind) {
    for (ShellChances& one : own) {
      for (std::size_t level = 0; level < kMostLevels / 2; ++level)
        one.by_level.push_back(acceptance_of(spins.beta * std::max(one.shell.cost(level), 0.0)));
    }
  }
  join_field(spins, chances);
  return chances;
}

Move make_metropolis(Spins& any) {
  auto& spins = static_cast<Colours&>(any);
  return [&spins, chances = chances_of_metropolis(spins),
          reflections = reflections_of(spins)](const Dose& dose) mutable {
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      shuffle(spins, reflections);
      sweep_colours(spins, chances, reflections, Heading::forwards);
    }
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

// 0 -> s is proposed half as often as s -> 0, which the factor 2 in their ratio makes up for. That
// and the cost of a spin are shared among the shells, by their strength.
SweepChances chances_of_exchanges(const Colours& spins) {
  const double price = spins.spin.cost.value_or(0) - std::numbers::ln2;
  SweepChances chances = blank_chances(spins, 0.5);
  for (auto& own : chances.by_kind) {
    if (own.empty()) own.push_back({{0, 0, 1, 0}, {}});
    double strength = 0;
    for (const ShellChances& one : own) strength += one.shell.cost(0);
    for (ShellChances& one : own) {
      const double share = strength > 0 ? one.shell.cost(0) / strength : 1;
      for (std::size_t level = 0; level < kMostLevels; ++level) {
        const double gain = spins.beta * one.shell.cost(level) / 2 - share * price;
        one.by_level.push_back(acceptance_of(std::abs(gain)));
        if (gain > 0) ++one.levels_for_spin;
      }
    }
  }
  return chances;
}

Move make_exchanges(Spins& any) {
  auto& spins = static_cast<Colours&>(any);
  return [&spins, chances = chances_of_exchanges(spins)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n)
      exchange_colours(spins, chances, Heading::forwards);
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

// Each site's move has detailed balance, and so has any sequence of them that reads the same
// backwards.
Move make_there_and_back(Spins& any) {
  auto& spins = static_cast<Colours&>(any);
  const bool zeros = spins.spin.cost.has_value();
  return
      [&spins, zeros, chances = zeros ? chances_of_exchanges(spins) : chances_of_metropolis(spins),
       reflections = reflections_of(spins)](const Dose& /*dose*/) mutable {
        shuffle(spins, reflections);
        for (const Heading heading : {Heading::forwards, Heading::backwards}) {
          zeros ? exchange_colours(spins, chances, heading)
                : sweep_colours(spins, chances, reflections, heading);
        }
        return 2 * spins.sites_of_all();
      };
}

Move make_heat_bath(Spins& any) {
  auto& spins = static_cast<Colours&>(any);
  return [&spins, reflections = reflections_of(spins)](const Dose& dose) mutable {
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      shuffle(spins, reflections);
      bathe_colours(spins, reflections);
    }
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

void mark_sites(Colours& spins, const Dose& dose, WideFlood& flood) {
  if (dose.seeds > 0) return flood.seed(dose.seeds_now(), spins.choices);
  flood.clear();
  const Probability share(std::ldexp(1, -dose.rarity(spins.lattice.volume())));
  for (std::size_t row = 0; row < spins.lattice.rows(); ++row)
    draw_bernoulli(spins.updates, share, {flood.marks(row), spins.lattice.length() * kColumns});
}

// Given the bonds, all colours of the clusters are equally likely, so any clusters that are chosen
// without a look at their colours may be permuted. A field acts as one more spin, which stays, and
// so do the clusters with a bond to it. That needs a permutation that is its own inverse.
Move make_flood(Spins& any) {
  auto& spins = static_cast<Colours&>(any);
  const auto chance = [&](double gap) {
    return Probability(-std::expm1(-spins.beta * std::abs(gap)));
  };
  std::vector<Probability> bonds;
  for (const UnitCell::Link& link : spins.lattice.cell().links)
    bonds.push_back(chance(spins.spin.gap() * link.coupling));
  return [&spins, bonds, pins = chance(spins.field_gap),
          flood = WideFlood(spins.lattice)](const Dose& dose) mutable {
    const bool has_field = spins.field_gap != 0;
    const Permutation permutation =
        spins.permutation(1 + spins.choices.below(spins.spin.states - 1), has_field);
    draw_bonds(spins, bonds, flood);
    if (has_field) {
      mark_pins(spins, permutation, pins, flood);
      spread(flood);
      flood.pin();
    }
    mark_sites(spins, dose, flood);
    spread(flood);
    flood.release();
    return static_cast<double>(permute_marked(spins, permutation, flood));
  };
}

}  // namespace

const MoveKind kMetropolis{"Metropolis", 0, make_metropolis};
const MoveKind kExchanges{"exchanges with 0", kZeros, make_exchanges};
const MoveKind kThereAndBack{"a sweep there and back", 0, make_there_and_back};
const MoveKind kHeatBath{"a heat bath", 0, make_heat_bath};
const MoveKind kFlood{"a flood", 0, make_flood};

}  // namespace fixscale::colours
