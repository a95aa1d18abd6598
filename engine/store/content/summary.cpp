#include "store/content/summary.hpp"

#include <algorithm>
#include <cmath>

#include "fixscale/errors.hpp"
#include "schema/matching.hpp"
#include "store/content/fingerprint.hpp"

namespace fixscale {

// Value k is moved up in block 2k and down in block 2k + 1. The squared error of a mean of n blocks
// is the sum of their squared deviations over n (n - 1).
Accumulator summary_blocks(const Schema& schema, std::span<const Measured> values) {
  constexpr std::size_t kFewestBlocks = 16;
  const std::size_t count = values.size();
  const std::size_t blocks = std::max(2 * count, kFewestBlocks);
  std::vector<double> table(blocks * count);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t block = 0; block < blocks; ++block) table[block * count + k] = values[k].value;
    const double move = values[k].error * std::sqrt(static_cast<double>(blocks * (blocks - 1)) / 2);
    table[2 * k * count + k] += move;
    table[(2 * k + 1) * count + k] -= move;
  }
  Accumulator accumulator(schema, 1, blocks);
  accumulator.add_run(table);
  return accumulator;
}

Named<Measured> summary_values(const ChainRecord& record) {
  const Covariance& blocks = record.accumulator.state().binning.level(0);
  Named<Measured> values;
  for (const std::string& name : record.schema.channels[0].primaries) {
    const std::size_t k = values.size();
    values.emplace_back(name, Measured{blocks.mean(k), std::sqrt(blocks(k, k) / blocks.count())});
  }
  return values;
}

std::vector<std::uint64_t> summary_names(const Schema& schema) {
  std::vector<std::uint64_t> names;
  for (const Quantity& quantity : schema.quantities) {
    if (schema.rows == Rows::summary) names.push_back(hash_of(quantity.name));
  }
  return names;
}

Schema united_summaries(Schema first, const Schema& second) {
  require_same_formulas(first, second);
  std::vector<std::string>& primaries = first.channels[0].primaries;
  for (const std::string& name : second.channels[0].primaries) {
    if (std::ranges::count(primaries, name) == 0) primaries.push_back(name);
  }
  for (const Quantity& quantity : second.quantities) {
    if (std::ranges::count(first.quantities, quantity.name, &Quantity::name) == 0)
      first.quantities.push_back(quantity);
  }
  first.errors_from_scatter = first.errors_from_scatter && second.errors_from_scatter;
  return first;
}

}  // namespace fixscale
