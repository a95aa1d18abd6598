#pragma once

#include <optional>
#include <string>

#include "fixscale/material.hpp"
#include "fixscale/study/results.hpp"

// The JSON of the command, each as one line. Bytes that are not UTF-8 are replaced.

namespace fixscale {

inline constexpr int kJsonSchema = 1;

/// What to add to a point. The last two need `Request::samples`.
struct PointExtras {
  std::optional<double> at_beta;
  bool covariance = false;
  bool jackknife = false;
};

/// One entry of "points".
std::string to_json(const PointResults& point, const PointExtras& extras = {});
/// The list "peaks".
std::string to_json(const StudyPeaks& peaks);
std::string to_json(const StudyFit& fit);
std::string to_json(const Status& status);
std::string to_json(const Progress& progress);
std::string to_json(const Models& models);
std::string to_json(const Material& material, const MaterialSummary& summary);
/// For `Observer::notice`.
std::string to_json_notice(const std::string& message);

}  // namespace fixscale
