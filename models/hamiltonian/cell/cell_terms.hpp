#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hamiltonian/cell/text_line.hpp"
#include "lattice/unit_cell.hpp"

// The values on the lines of a cell's file, and the convention that they follow.

namespace fixscale {

/// What the lines `unit`, `sign`, `pairs` and `length` say.
struct Convention {
  enum Length : std::uint8_t { kUnstated, kOne, kSpin, kQuantum };

  /// `lines` are by key. With a unit, the sign and the counting must be there.
  explicit Convention(const std::map<std::string, TextLine>& lines);

  /// That of the spin of a site whose line gives this S, or none.
  [[nodiscard]] double length_of(std::optional<double> spin, const TextLine& site) const;

  bool has_unit = false;
  double factor = 1;  ///< To meV, for energies with a minus.
  double pairs = 1;
  Length length = kUnstated;
};

/// The settings NAME=VALUE that follow the first words of a line.
class CellSettings {
 public:
  /// `counts` has the number of values of each name, and `form` is shown if the line does not fit.
  CellSettings(const TextLine& line, std::size_t first,
               const std::map<std::string, std::size_t>& counts, const std::string& form);

  [[nodiscard]] bool has(const std::string& name) const { return places_.contains(name); }
  /// Of a setting that is there.
  [[nodiscard]] const std::string& word(const std::string& name) const {
    return line_.words[places_.at(name)];
  }
  [[nodiscard]] std::optional<double> real(const std::string& name, std::size_t index = 0) const;
  /// A number, or the name of a parameter with a factor or a minus.
  [[nodiscard]] std::pair<double, std::string> coupling(const std::string& name) const;

 private:
  const TextLine& line_;
  std::map<std::string, std::size_t> places_;
};

/// A link with only its energy, as the line has it from the word `first` on.
UnitCell::Link read_exchange(const TextLine& line, std::size_t first, const std::string& form);

/// Letters, digits and _, beginning with a letter.
bool is_plain_name(const std::string& word);

}  // namespace fixscale
