#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "schema/block.hpp"

namespace fixscale {

/// Adds a replica x primary table to consecutive blocks of `rows` rows. Replica r goes to block
/// `block_of[r]`; a longer table starts again with the first.
void add_moments(double* blocks, std::span<const std::uint64_t> block_of, std::size_t rows,
                 const ChannelRows& channel, double origin, std::span<const double> table);

/// Rewrites one channel's sums in consecutive blocks of `rows` rows for X0 + `shift`.
void shift_origin(std::span<double> blocks, std::size_t rows, const ChannelRows& channel,
                  double shift);

}  // namespace fixscale
