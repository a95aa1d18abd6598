#pragma once

#include <string>

#include "fixscale/chain.hpp"

namespace fixscale {

/// What a series simulates: a Hamiltonian on boxes of any size. The update is no part of it.
class System {
 public:
  System(Series series, const Schema& schema);

  /// How the names of its points begin.
  static std::string key_of(const Series& series);

  /// The number of sites.
  [[nodiscard]] double volume(int size) const;
  /// How many times as many that are as at size 1.
  [[nodiscard]] double cells(int size) const { return volume(size) / volume(1); }

  bool operator==(const System&) const = default;

 private:
  Series series_;
  std::string volume_;  ///< A formula.
};

}  // namespace fixscale
