#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "fixscale/study.hpp"

namespace fixscale {

struct Page {
  std::string html;
  bool has_warnings = false;
  bool lost_chains = false;
  std::string csv = {};  ///< The numbers of all its plots.
};

/// The report: the numbers of `query` and `fit`, with plots, in one file that works offline.
Page make_page(const Study& study, Query query, const FitOptions& options, const std::string& name,
               const std::string& command);

/// Checks the place before it makes the page. A file that ends in .csv gets the numbers of the
/// plots.
Page write_report(const std::filesystem::path& file, const std::function<Page()>& make);

}  // namespace fixscale
