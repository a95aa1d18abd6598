#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "fixscale/errors.hpp"
#include "fixscale/material.hpp"
#include "hamiltonian/cell/text_line.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {

/// With those that are not magnetic.
inline constexpr int kMostListedAtoms = 1024;
inline constexpr std::size_t kMostListedPairs = 600'000;

/// A Hamiltonian as other programs list it: with all atoms, and each pair from both its ends.
struct Listing {
  /// A link is the mean of its two entries, in meV.
  struct Entry {
    UnitCell::Link link;
    std::size_t line = 0;
  };
  /// The entries of one file.
  struct Table {
    std::string file;
    std::vector<Entry> entries = {};
  };
  /// A term that cannot be simulated.
  struct Obstacle {
    std::string term;
    std::string reason;  ///< With its file and line.
  };

  /// Its name becomes a plain one that no other atom has.
  void add_atom(const UnitCell::Vector& place, UnitCell::Atom atom);
  /// Throws InputError, naming the line, if it is beyond the limits.
  void add_entry(const TextLine& line, const UnitCell::Link& link);
  /// The energy -s.matrix s of a site.
  void add_quadratic_form(std::size_t site, const SpinTensor& matrix);
  /// The axis may have any length but 0.
  void add_anisotropy(const TextLine& line, UnitCell::Anisotropy term);
  /// Three Cartesian vectors must have been set. Throws InputError if they span no volume.
  [[nodiscard]] UnitCell::Vector in_cells(const UnitCell::Vector& cartesian) const;

  Material material;  ///< Without its lattice.
  UnitCell cell;      ///< Without links.
  bool has_units = true;
  std::vector<Table> tables;
  std::vector<Obstacle> obstacles;
};

Listing read_tb2j(const MaterialFiles& files);
Listing read_vampire(const MaterialFiles& files);
Listing read_uppasd(const MaterialFiles& files);

/// The cell of the magnetic atoms, with each link once. Adds to the notes.
UnitCell join_pairs(Listing& listing);

/// A third of the trace is the coupling.
UnitCell::Link link_of_tensor(const SpinTensor& tensor);
/// Its first letters, digits and _, beginning with a letter.
std::string as_site_name(const std::string& text);
/// Of three numbers from that word on.
UnitCell::Vector vector_at(const TextLine& line, std::size_t first);

/// Errors of `read` get the name of the file.
template <class Read>
auto within_file(const std::string& name, const Read& read) try {
  return read();
} catch (const InputError& error) {
  throw InputError(name + ", " + error.what());
}

}  // namespace fixscale
