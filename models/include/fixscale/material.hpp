#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"

// The Hamiltonians of real magnets, from the files of TB2J, VAMPIRE and UppASD or from a unit cell.

namespace fixscale {

/// The model that runs them.
inline constexpr const char* kModelOfMaterials = "heisenberg";

/// A file, and those beside it.
struct MaterialFiles {
  std::string name;
  std::string text;
  std::vector<std::string> others = {};  ///< The names in its folder.
  /// The text of a file, by its path from that folder. It throws InputError if there is none.
  std::function<std::string(const std::string&)> read = {};
};

struct MaterialOptions {
  std::vector<std::string> dropped = {};  ///< Terms, by the names that `describe` gives them.
  bool keeps_vectors = false;             ///< If not, those of a very oblique cell are replaced.
};

struct Material {
  Lattice lattice;
  std::string format;
  std::string convention;          ///< How the file's numbers have become links.
  std::vector<std::string> notes;  ///< What the file has that the lattice lacks, or has otherwise.
};

/// Whether the text is in another program's format, rather than a unit cell.
bool is_foreign_material(std::string_view text);
/// Throws InputError, naming the file and the line, or a term that cannot be simulated.
Material read_material(const MaterialFiles& files, const MaterialOptions& options = {});

/// What a lattice is for Heisenberg spins. If it has units, energies are in meV and temperatures in
/// kelvin.
struct MaterialSummary {
  struct Site {
    std::string name, sublattice;
    std::vector<double> place;
    double moment = 0;
    std::size_t neighbours = 0;
    std::optional<double> weight = {};  ///< In M, if that is collinear.
  };
  /// The links of one length between two sublattices.
  struct Shell {
    std::string from, to;
    double distance = 0;
    double neighbours = 0;  ///< Of a site of `from`.
    // A third of the trace, and the lengths of the rest.
    double mean = 0, least = 0, most = 0;
    double moriya = 0, tensor = 0;
  };
  struct Anisotropy {
    std::string site;
    std::array<double, 3> axis{};
    double constant = 0;
    int power = 2;
  };
  struct Cost {
    int size = 0;  ///< The first that a plan has.
    double sites = 0;
    double seconds = 0;  ///< Of one spin update there, timed on this machine.
    double bytes = 0;    ///< Of one chain.
    std::string method;
  };

  Series series;  ///< With the box and the order that a plan would choose.
  std::vector<std::vector<double>> vectors;
  std::vector<Site> sites;
  std::vector<Shell> shells;
  std::vector<Anisotropy> anisotropies;
  std::string order;  ///< In words.
  std::vector<double> wave_vector;
  std::string symmetry;                       ///< In words.
  std::optional<std::array<double, 3>> axis;  ///< The easy one, or the normal of the easy plane.
  std::string universality;
  std::optional<double> crossover_size;
  std::optional<double> mean_field_temperature;
  std::optional<Cost> cost;
};

/// `parameters` has the named couplings, and perhaps the range. Throws InputError.
MaterialSummary summarise_material(const Lattice& lattice,
                                   const std::map<std::string, double>& parameters);

}  // namespace fixscale
