#pragma once

#include "import/import.hpp"
#include "store/lock.hpp"

namespace fixscale {

/// Stores all of them or none, each in place of what it has stored before. Throws InputError if the
/// study holds their series in another form, or without `replace` their data. Returns the number of
/// earlier imports that gave way.
std::size_t store_imports(const std::filesystem::path& study, const std::vector<Import*>& imports,
                          const std::string& command, bool replace = false,
                          const Patience& patience = {});

}  // namespace fixscale
