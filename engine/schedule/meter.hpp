#pragma once

#include <span>
#include <vector>

#include "fixscale/chain.hpp"
#include "schema/matching.hpp"

namespace fixscale {

/// Takes a chain's measurements in the model's order, and gives them in that of the stored data.
class Meter {
 public:
  Meter(const Schema& stored, const Plan& plan);

  /// Measures one step; `all` includes the sparse channels.
  void measure(Chain& chain, bool all);
  /// The replica x primary table of a stored channel that was measured.
  std::span<const double> table(std::size_t channel);

 private:
  /// One of the model's channels.
  struct Table {
    Channel channel;
    std::vector<double> values;
    bool checked = false;
  };

  static void measure_and_check(Chain& chain, std::size_t channel, Table& table);

  std::size_t replicas_;
  std::vector<ChannelSource> sources_;
  std::vector<bool> same_order_;  ///< By stored channel.
  std::vector<Table> tables_;
  std::vector<double> reordered_;
};

}  // namespace fixscale
