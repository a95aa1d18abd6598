#pragma once

#include <atomic>
#include <filesystem>

#include "fixscale/study.hpp"

namespace fixscale {

Ingested ingest_tables(const std::filesystem::path& study, const IngestOptions& options,
                       Observer& observer, const std::atomic<bool>& stop);

}  // namespace fixscale
