#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "hamiltonian/cell/cell_text.hpp"

namespace fixscale {
namespace {

std::string format_coupling(double factor, const std::string& name) {
  if (name.empty()) return fmt::format("{}", factor + 0.0);
  return std::abs(factor) == 1 ? (factor < 0 ? "-" : "") + name
                               : fmt::format("{}*{}", factor, name);
}

/// Adding 0 takes the sign from -0.
template <class Numbers>
std::string format_numbers(Numbers numbers, std::size_t count) {
  for (auto& number : numbers) number += 0;
  return fmt::format("{}", fmt::join(std::span(numbers).first(count), " "));
}

std::string format_atom(const UnitCell::Atom& atom) {
  std::string text;
  if (atom.sublattice != atom.name) text += " sublattice=" + atom.sublattice;
  if (atom.moment != 0) text += fmt::format(" moment={}", atom.moment);
  if (atom.height != 0) text += fmt::format(" height={}", atom.height);
  return text;
}

}  // namespace

std::string format_cell(UnitCell cell) {
  for (UnitCell::Link& link : cell.links) {
    if (!link.is_forward()) link = link.reversed();
  }
  std::ranges::sort(cell.links, {}, &UnitCell::Link::key);
  std::string text =
      cell.has_units() ? std::string(kUnitOfCells) + "sign = minus\npairs = once\n" : "";
  for (const UnitCell::Vector& vector : cell.vectors)
    text += fmt::format("vector = {}\n", format_numbers(vector, cell.dim()));
  for (std::size_t i = 0; i < cell.sites.size(); ++i)
    text +=
        fmt::format("site = {} {}{}\n", cell.name_of(i), format_numbers(cell.sites[i], cell.dim()),
                    cell.has_units() ? format_atom(cell.atoms[i]) : "");
  for (const UnitCell::Link& link : cell.links)
    text += fmt::format("link = {} {} {} J={}{}\n", cell.name_of(link.from), cell.name_of(link.to),
                        format_numbers(link.offset, cell.dim()),
                        format_coupling(link.coupling, link.name),
                        link.has_tensor() ? " tensor=" + format_numbers(link.tensor, 9) : "");
  for (const UnitCell::Anisotropy& term : cell.anisotropies)
    text += fmt::format("anisotropy = {} {} K={} power={}\n", cell.name_of(term.site),
                        format_numbers(term.axis, 3), format_coupling(term.constant, term.name),
                        term.power);
  return text;
}

std::string cell_name(const UnitCell& cell) {
  std::uint64_t hash = 0xcbf29ce484222325;  // FNV-1a
  for (const char letter : format_cell(cell))
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return fmt::format("cell-{:010x}", hash >> 24);
}

Lattice lattice_of(const UnitCell& cell) {
  return {cell_name(cell), static_cast<int>(cell.dim()), format_cell(cell)};
}

}  // namespace fixscale
