#pragma once

#include <string>

#include "fixscale/apps/cli.hpp"
#include "fixscale/engine/query.hpp"

namespace fixscale {

struct ResultsFormat {
  std::string name = "table";  ///< table, json, csv or latex
  bool covariance = false;     ///< JSON only.
  bool jackknife = false;      ///< JSON only.
};

/// Writes each point as soon as it is evaluated. Returns false if data had to be left out.
bool write_results(const Study& study, const Query& query, const ResultsFormat& format,
                   const Context& context);

void warn(const Context& context, const std::string& message);

}  // namespace fixscale
