#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fixscale/analysis/request.hpp"
#include "fixscale/chain.hpp"
#include "store/content/manifest.hpp"
#include "store/file/group.hpp"

// The parts that chain files, manifests and messages share.

namespace fixscale {

void write_series(const Group& group, const Series& series);
Series read_series(const Group& group);

void write_schema(const Group& parent, const Schema& schema);
Schema read_schema(const Group& parent);

void write_manifest_to(const Group& root, const Manifest& manifest);
Manifest read_manifest_from(const Group& root);

/// As two lists, `name`_names and `name`_values.
void write_named(const Group& group, const std::string& name, const Named<double>& entries);
Named<double> read_named(const Group& group, const std::string& name);

/// An attribute that is absent for an empty value.
template <class T>
void set_optional(const Group& group, const char* name, const std::optional<T>& value) {
  if (value) group.set(name, *value);
}

template <class T>
std::optional<T> get_optional(const Group& group, const char* name) {
  return group.has(name) ? std::optional(group.get<T>(name)) : std::nullopt;
}

/// Throws StoreError unless `fits`.
void require_consistent(bool fits);

}  // namespace fixscale
