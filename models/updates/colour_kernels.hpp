#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "spins/colours.hpp"
#include "updates/clusters/row_flood.hpp"

namespace fixscale {

/// The most that a bit-parallel sweep tells apart in one shell.
inline constexpr std::size_t kMostLevels = 13;

/// One of the factors of a move's acceptance.
struct ShellChances {
  Shell shell;
  std::vector<Probability> by_level;  ///< With some to spare.
  /// For exchanges: at that many of the first levels, it is s -> 0 that is less likely.
  std::uint64_t levels_for_spin = 0;
};

struct SweepChances {
  std::vector<std::vector<ShellChances>> by_kind;
  std::optional<Probability> against_field;  ///< A factor of its own, if there is one.
  /// If not empty, it replaces all factors: the levels of a spin along the field, then against it.
  std::vector<Probability> joint;
  std::size_t only_shell = 0;  ///< Its neighbours, if all sites of two colours have just one.
  bool lazy = false;           ///< Each attempt is skipped with probability 1/2.
};

/// Site after site proposes the next of these reflections.
struct Reflections {
  std::vector<Permutation> all;
  std::array<std::uint8_t, 61> turns{};
};

/// Backwards, each site has the same proposal as forwards.
enum class Heading : std::uint8_t { forwards, backwards };

void sweep_colours(Colours& colours, const SweepChances& chances, const Reflections& reflections,
                   Heading heading);
/// One sweep that tries s -> 0, and 0 -> s with a random sign.
void exchange_colours(Colours& colours, const SweepChances& chances, Heading heading);
/// Draws each spin anew from its own and the reflected colour, and 0 if spins can be.
void bathe_colours(Colours& colours, const Reflections& reflections);
/// Fortuin-Kasteleyn bonds on the satisfied links. The probabilities are by link.
void draw_bonds(Colours& colours, const std::vector<Probability>& probabilities, WideFlood& flood);
/// Marks with that probability the sites whose energy in the field the permutation would raise.
void mark_pins(Colours& colours, const Permutation& permutation, const Probability& probability,
               WideFlood& flood);
/// Returns the number of marked spins.
std::size_t permute_marked(Colours& colours, const Permutation& permutation, WideFlood& flood);

}  // namespace fixscale
