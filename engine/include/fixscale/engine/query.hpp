#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"
#include "fixscale/analysis/results.hpp"
#include "fixscale/engine/study.hpp"

namespace fixscale {

/// What a point's chains have in common, and the work that went into them.
struct Effort {
  std::string method;
  Cadence cadence;  ///< That of the first chain.
  std::size_t chains = 0;
  std::size_t replicas = 0;
  std::uint64_t measurements = 0;
  double spin_updates = 0;
  double cpu_seconds = 0;
  bool lost_chains = false;  ///< Some had no readable checkpoint, and are left out.
};

struct PointResults {
  Point point;
  Effort effort;
  Results results;
};

struct Query {
  Request request;
  /// Which points to report; empty for all. Lambda comes from the whole series either way.
  std::function<bool(const Point&)> wanted;
  /// Asked before each point is read; the query ends early if it says so.
  std::function<bool()> cancelled;
};

using ResultSink = std::function<void(const PointResults&)>;

/// Throws InputError if the request does not fit the study's schemas.
void check_query(const Study& study, const Query& query);

/// Evaluates the points in order, one at a time.
void query_study(const Study& study, const Query& query, const ResultSink& sink);

}  // namespace fixscale
