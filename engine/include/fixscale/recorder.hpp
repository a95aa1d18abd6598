#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "fixscale/analysis/results.hpp"
#include "fixscale/chain.hpp"

namespace fixscale {

class Import;

/// Takes the measurements of one replica from your own loop, in constant memory. Use it from one
/// thread at a time. Its methods throw InputError and StoreError.
class Recorder {
 public:
  /// The schema has one channel and no disorder.
  Recorder(const Point& point, const Schema& schema);
  Recorder(Recorder&&) noexcept;
  ~Recorder();

  /// One measurement: the values of the channel's primaries, in its order.
  void add(std::span<const double> primaries);
  /// Of the measurements so far.
  [[nodiscard]] Results results(const Request& request = {}) const;
  /// Adds the measurements to a study as one replica, in place of what it has saved there before.
  void save(const std::filesystem::path& study);

 private:
  std::unique_ptr<Import> import_;
};

}  // namespace fixscale
