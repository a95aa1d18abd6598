#include "fixscale/material.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <utility>

#include "fixscale/internal/number.hpp"
#include "fixscale/internal/words.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "hamiltonian/compact_box.hpp"
#include "lattice/axes.hpp"
#include "materials/listing.hpp"

namespace fixscale {
namespace {

using Reader = Listing (*)(const MaterialFiles&);

/// Null for a unit cell.
Reader reader_of(std::string_view text) {
  const std::vector<TextLine> lines = text_lines(text.substr(0, 1 << 16), "#", "");
  const auto has_line = [&](const char* first) {
    return std::ranges::any_of(
        lines, [&](const TextLine& line) { return lower_case(line.words[0]) == first; });
  };
  if (has_line("atoms:") || has_line("information:")) return read_tb2j;
  if (has_line("cell") || has_line("posfile") || has_line("simid")) return read_uppasd;
  if (!lines.empty() && lines[0].words.size() == 3 && parse_number(lines[0].words[0]))
    return read_vampire;
  return nullptr;
}

/// Returns whether the cell had such a term.
bool drop_term(const std::string& term, UnitCell& cell) {
  if (term == "anisotropy") return !std::exchange(cell.anisotropies, {}).empty();
  if (term != "dm" && term != "tensor") return false;
  bool had = false;
  for (UnitCell::Link& link : cell.links) {
    const SpinTensor before = link.tensor;
    const SpinTensor other = transposed(before);
    for (std::size_t i = 0; i < before.size(); ++i)
      link.tensor[i] = (before[i] + (term == "dm" ? other[i] : -other[i])) / 2;
    had = had || link.tensor != before;
  }
  std::erase_if(cell.links, [](const UnitCell::Link& link) { return link.strength() == 0; });
  return had;
}

void drop_terms(const std::vector<std::string>& terms,
                const std::vector<Listing::Obstacle>& obstacles, UnitCell& cell,
                Material& material) {
  std::set<std::string> known{"anisotropy", "dm", "tensor"};
  for (const Listing::Obstacle& obstacle : obstacles) known.insert(obstacle.term);
  for (const std::string& term : terms) {
    if (!known.contains(term))
      throw InputError(fmt::format("--drop: the file has no term {}; choose from {}", term,
                                   fmt::join(known, ", ")));
    if (drop_term(term, cell) || std::ranges::count(obstacles, term, &Listing::Obstacle::term) > 0)
      material.notes.push_back(fmt::format("the term '{}' is left out, as --drop asks", term));
  }
  for (const auto& [term, reason] : obstacles) {
    if (std::ranges::count(terms, term) == 0)
      throw InputError(fmt::format("{}; --drop {} leaves it out", reason, term));
  }
}

/// The limits that a unit cell's own file is held to, in words that need no line.
void check_limits(const UnitCell& cell) {
  std::vector<std::size_t> neighbours(cell.sites.size());
  for (const UnitCell::Link& link : cell.links) {
    if (std::max(++neighbours[link.from], ++neighbours[link.to]) > kMostNeighbours)
      throw InputError(fmt::format("an atom has more than {} neighbours", kMostNeighbours));
  }
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    if (cell.reach(a) > kLargestOffset)
      throw InputError(fmt::format("a link spans more than {} cells", kLargestOffset));
  }
}

UnitCell as_one_lattice(UnitCell cell) {
  if (cell.links.empty()) throw InputError("no two magnetic atoms have a link");
  if (cell.sites.size() > kMostSitesOfACell)
    throw InputError(fmt::format("a cell has {} magnetic atoms at most", kMostSitesOfACell));
  if (const std::optional<std::size_t> site = first_unlinked_site(cell))
    throw InputError(
        fmt::format("the magnet falls apart: no links lead from atom {} to atom {}",
                    cell.has_units() ? cell.atoms[0].name : "1",
                    cell.has_units() ? cell.atoms[*site].name : std::to_string(*site + 1)));
  gather_sites(cell);
  check_limits(cell);
  if (first_unlinked_axis(cell)) cell = as_monolayer(cell);
  if (const std::optional<std::size_t> axis = first_unlinked_axis(cell))
    throw InputError(fmt::format(
        "the magnet falls apart: no links lead from an atom to its copy along vector {}, and it is "
        "no monolayer in the plane of two others",
        *axis + 1));
  check_limits(cell);
  return cell;
}

void straighten(UnitCell& cell, Material& material) {
  const auto is_named = [](const auto& term) { return !term.name.empty(); };
  if (std::ranges::any_of(cell.links, is_named) || std::ranges::any_of(cell.anisotropies, is_named))
    return;
  const std::optional<MeanField> field = remembered_order(cell).mean_field;
  UnitCell other = cell;
  if (!field || !shorten_vectors(*field, other)) return;
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    if (other.reach(a) > kLargestOffset) return;
  }
  cell = std::move(other);
  material.notes.emplace_back(
      "the file's vectors are very oblique, so shorter ones of the same lattice take their place; "
      "with --shape, --boundary or --wave-vector they stay");
}

}  // namespace

bool is_foreign_material(std::string_view text) { return reader_of(text) != nullptr; }

Material read_material(const MaterialFiles& files, const MaterialOptions& options) {
  Listing listing;
  UnitCell cell;
  if (const Reader reader = reader_of(files.text)) {
    listing = reader(files);
    cell = join_pairs(listing);
    if (!listing.has_units) cell.atoms.clear();
  } else {
    cell = within_file(files.name, [&] { return parse_cell(files.text); });
    listing.material = {{}, "fixscale", "as the file states it", {}};
  }
  Material& material = listing.material;
  drop_terms(options.dropped, listing.obstacles, cell, material);
  within_file(files.name, [&] {
    cell = parse_cell(format_cell(as_one_lattice(std::move(cell))));
    if (!options.keeps_vectors) straighten(cell, material);
  });
  material.lattice = lattice_of(cell);
  return material;
}

}  // namespace fixscale
