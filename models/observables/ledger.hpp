#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "fixscale/schema.hpp"
#include "hamiltonian/universality.hpp"
#include "observables/readings.hpp"

namespace fixscale {

class Ledger;

/// Enters its primaries, how each follows from the readings, and its formulas.
using Observable = void (*)(Ledger& ledger);

/// The schema that some observables declare, and the tables that they write.
class Ledger {
 public:
  /// Where a quantity stands among the results.
  enum Rank : std::uint8_t {
    kThermal,
    kOrder,
    kStiffness,
    kChi,
    kCoupling,
    kSlope,
    kAuxiliary,
    kControl
  };

  /// Keeps a reference to the description.
  Ledger(const Description& whole, std::span<const Observable> observables);

  /// The channel of a stage, which starts empty.
  Channel& channel(Stage stage) { return pages_[stage].channel; }
  /// `values(readings, replica)` gives an array with one number for each name.
  template <std::size_t N, class Values>
  void measure(Stage stage, const std::array<std::string, N>& names, Values values) {
    Page& page = pages_[stage];
    page.writers.emplace_back([values, first = page.channel.primaries.size()](
                                  const Readings& readings, std::size_t width, double* table) {
      for (std::size_t replica = 0; replica < readings.moments.size(); ++replica) {
        const std::array<double, N> row = values(readings, replica);
        for (std::size_t i = 0; i < N; ++i) table[replica * width + first + i] = row[i];
      }
    });
    page.channel.primaries.insert(page.channel.primaries.end(), names.begin(), names.end());
  }
  /// Primaries of mean zero. Each becomes a control, with its centring added. A point with few
  /// blocks uses only the first controls.
  template <std::size_t N, class Values>
  void control(Stage stage, const std::array<std::string, N>& names, Values values,
               const std::array<std::string, N>& centrings = {}) {
    measure(stage, names, values);
    for (std::size_t i = 0; i < N; ++i)
      report(kControl, {"control_" + names[i], names[i] + centrings[i], Role::control});
  }
  void report(Rank rank, Quantity quantity) { quantities_.emplace(rank, std::move(quantity)); }

  [[nodiscard]] Schema schema() const;
  /// Measures the channel with this number in the schema.
  void write(std::size_t channel, SpinMeter& meter, Readings& readings,
             std::span<double> table) const;

  const Description& description;
  const Expectation expected;
  std::string crossing = "Rxi";
  /// The name of the primary that is conjugate to beta.
  const std::string energy = has_units(description.series) ? "e_kelvin" : "e";

 private:
  struct Page {
    Channel channel;
    std::vector<std::function<void(const Readings&, std::size_t, double*)>> writers;
  };

  std::map<Stage, Page> pages_;
  std::multimap<Rank, Quantity> quantities_;
};

template <class... Names>
std::array<std::string, sizeof...(Names)> names(const Names&... each) {
  return {each...};
}

}  // namespace fixscale
