#pragma once

#include "store/study_index.hpp"

namespace fixscale {

Status read_status(const StudyIndex& study);

}  // namespace fixscale
