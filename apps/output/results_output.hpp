#pragma once

#include <string>
#include <vector>

#include "fixscale/study.hpp"
#include "output/context.hpp"
#include "output/text.hpp"

namespace fixscale {

struct ResultsFormat {
  std::string name = "table";     ///< table, json, csv or latex
  bool covariance = false;        ///< JSON only.
  bool jackknife = false;         ///< JSON only.
  std::string variable = "beta";  ///< Or "t"; for tables and LaTeX.
};

/// Writes each point as soon as it is evaluated. Returns false if data had to be left out.
bool write_results(const Study& study, const Query& query, const ResultsFormat& format,
                   const Context& context);

/// False if the warnings tell of data that had to be left out.
bool has_all_data(const Warnings& warnings);

/// One row for each point, with its first observable; for the built-in models that is chi.
std::vector<Row> point_rows(const std::vector<PointResults>& points);

void warn(const Context& context, const std::string& message);
void warn(const Context& context, const Warnings& warnings);

}  // namespace fixscale
