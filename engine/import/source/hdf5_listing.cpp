#include "import/source/hdf5_listing.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "fixscale/errors.hpp"

namespace fixscale {

namespace {

constexpr int kDeepestGroup = 16;
constexpr std::size_t kMostObjects = 100'000;
constexpr std::size_t kLargestChunk = 256 << 20;

template <class Status>
Status sound(Status status) {
  if (status < 0) throw InputError("its HDF5 structure is damaged");
  return status;
}

/// Links to other files or places are not followed.
std::vector<std::string> hard_links(hid_t group) {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* list) {
    auto& all = *static_cast<std::vector<std::string>*>(list);
    if (link->type == H5L_TYPE_HARD) all.emplace_back(name);
    return all.size() > kMostObjects ? -1 : 0;
  };
  sound(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

bool is_number(H5T_class_t kind) { return kind == H5T_INTEGER || kind == H5T_FLOAT; }

/// The members that are numbers; "" for a plain number.
std::vector<std::string> numeric_members(hid_t type) {
  if (is_number(H5Tget_class(type))) return {""};
  std::vector<std::string> members;
  for (int m = 0; H5Tget_class(type) == H5T_COMPOUND && m < H5Tget_nmembers(type); ++m) {
    char* const name = H5Tget_member_name(type, static_cast<unsigned>(m));
    if (name != nullptr && is_number(H5Tget_member_class(type, static_cast<unsigned>(m))))
      members.emplace_back(name);
    H5free_memory(name);
  }
  return members;
}

/// What was never written would read as zeros. Empty if all is there.
std::string why_unreadable(hid_t dataset, hid_t space, const std::vector<hsize_t>& shape) {
  const Hdf5Handle creation(sound(H5Dget_create_plist(dataset)));
  const H5D_layout_t layout = H5Pget_layout(creation.id());
  if (layout == H5D_VIRTUAL || H5Pget_external_count(creation.id()) != 0)
    return "lies in other files";
  auto needed = static_cast<double>(H5Tget_size(Hdf5Handle(H5Dget_type(dataset)).id()));
  if (layout != H5D_CHUNKED) {
    for (const hsize_t extent : shape) needed *= static_cast<double>(extent);
    return static_cast<double>(H5Dget_storage_size(dataset)) < needed ? "was never written" : "";
  }
  std::vector<hsize_t> chunk(shape.size());
  sound(H5Pget_chunk(creation.id(), static_cast<int>(chunk.size()), chunk.data()));
  double chunks = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    needed *= static_cast<double>(chunk[axis]);
    chunks *= std::ceil(static_cast<double>(shape[axis]) / static_cast<double>(chunk[axis]));
  }
  if (needed > static_cast<double>(kLargestChunk))
    return fmt::format("has chunks of more than {} MiB", kLargestChunk >> 20);
  hsize_t written = 0;
  sound(H5Dget_num_chunks(dataset, space, &written));
  return static_cast<double>(written) < chunks ? "is only partly written" : "";
}

/// Carlo.jl and ALPS keep an observable's values under such names, in a group that has its own.
std::string without_generic_end(std::string path) {
  for (const std::string_view end : {"/data", "/timeseries", "/samples"}) {
    if (path.ends_with(end)) path.resize(path.size() - end.size());
  }
  return path;
}

}  // namespace

Hdf5Listing::Hdf5Listing(Hdf5Place place)
    : place_(std::move(place)), file_(H5Fopen(place_.file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)) {
  if (file_.id() < 0)
    throw InputError("it is damaged or cut off, or another program is writing it");
}

std::vector<std::string> Hdf5Listing::groups() const {
  const Hdf5Handle group(H5Gopen2(file_.id(), place_.group.c_str(), H5P_DEFAULT));
  if (group.id() < 0) return {};
  std::vector<std::string> names = hard_links(group.id());
  std::erase_if(names, [&](const std::string& name) {
    return Hdf5Handle(H5Gopen2(group.id(), name.c_str(), H5P_DEFAULT)).id() < 0;
  });
  return names;
}

Arrays Hdf5Listing::list() {
  const Hdf5Handle group(H5Gopen2(file_.id(), place_.group.c_str(), H5P_DEFAULT));
  if (group.id() < 0) throw InputError("there is no group " + place_.group);
  // The attributes of the groups around it hold for it too.
  for (std::size_t slash = 0; slash < place_.group.size() - 1;
       slash = place_.group.find('/', slash + 1))
    add_attributes(Hdf5Handle(sound(H5Gopen2(file_.id(), place_.group.substr(0, slash + 1).c_str(),
                                             H5P_DEFAULT)))
                       .id());
  add_group(group.id(), "", 0);
  name_columns();
  return arrays_;
}

void Hdf5Listing::add_group(hid_t group, const std::string& path, int depth) {
  if (depth > kDeepestGroup)
    throw InputError(fmt::format("its groups are nested more than {} deep", kDeepestGroup));
  add_attributes(group);
  for (const std::string& name : hard_links(group)) {
    if (++objects_ > kMostObjects || columns_.size() > Arrays::kMostColumns)
      throw InputError("it has too many datasets; name one of its groups, as in file.h5/group");
    const Hdf5Handle inner(H5Gopen2(group, name.c_str(), H5P_DEFAULT));
    if (inner.id() >= 0) {
      add_group(inner.id(), path + name + "/", depth + 1);
    } else {
      add_dataset(group, path + name, name);
    }
  }
}

void Hdf5Listing::add_dataset(hid_t group, const std::string& path, const std::string& name) {
  const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  // A chunk must stay in the cache while its pieces are read, and should then leave it.
  const auto open = [&](std::size_t cache) {
    H5Pset_chunk_cache(access.id(), 101, cache, 1);
    return H5Dopen2(group, name.c_str(), access.id());
  };
  std::size_t chunk_bytes = 0;
  if (const Hdf5Handle probe(open(0)); probe.id() >= 0) {
    std::array<hsize_t, H5S_MAX_RANK> chunk{};
    const int rank =
        H5Pget_chunk(Hdf5Handle(H5Dget_create_plist(probe.id())).id(), H5S_MAX_RANK, chunk.data());
    chunk_bytes = H5Tget_size(Hdf5Handle(H5Dget_type(probe.id())).id());
    for (int axis = 0; axis < rank; ++axis) chunk_bytes *= chunk[static_cast<std::size_t>(axis)];
  } else {
    return;
  }
  const hid_t dataset =
      datasets_.emplace_back(sound(open(std::min(4 * chunk_bytes, kLargestChunk)))).id();
  const Hdf5Handle space(sound(H5Dget_space(dataset)));
  std::vector<hsize_t> shape(
      static_cast<std::size_t>(sound(H5Sget_simple_extent_ndims(space.id()))));
  H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr);
  const std::vector<std::string> members =
      numeric_members(Hdf5Handle(sound(H5Dget_type(dataset))).id());
  if (members.empty()) return;
  add_attributes(dataset);
  const std::optional<ArrayCut> cut = ArrayCut::of({shape.begin(), shape.end()});
  if (const std::string fault = why_unreadable(dataset, space.id(), shape); !fault.empty()) {
    arrays_.left_out.push_back(path + " " + fault);
  } else if (H5Sget_simple_extent_npoints(space.id()) == 1 && members[0].empty()) {
    double value = 0;
    sound(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value));
    add_fact(name, value);
  } else if (!cut) {
    arrays_.left_out.push_back(describe_unfit(path));
  } else {
    for (std::uint64_t component = 0; component < cut->components; ++component) {
      for (const std::string& member : members)
        columns_.push_back({dataset, without_generic_end(path), member, *cut, component});
    }
  }
}

void Hdf5Listing::add_attributes(hid_t object) {
  const auto add = [](hid_t owner, const char* name, const H5A_info_t* /*info*/, void* self) {
    const Hdf5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    if (double value = 0;
        H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute.id())).id()) == 1 &&
        is_number(H5Tget_class(Hdf5Handle(H5Aget_type(attribute.id())).id())) &&
        H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &value) >= 0) {
      static_cast<Hdf5Listing*>(self)->add_fact(name, value);
    }
    return 0;
  };
  sound(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, this));
}

void Hdf5Listing::add_fact(const std::string& name, double value) {
  if ((name == "bin_length" || name == "binsize") && value > 1) arrays_.binned = true;
  if (std::isfinite(value) && arrays_.facts.size() < Arrays::kMostColumns)
    arrays_.facts.push_back({name, value});
}

// A column has the last part of its path as its name, unless that is ambiguous.
void Hdf5Listing::name_columns() {
  const auto name_of = [](const Column& column, bool whole) {
    const std::string path = whole ? column.path : column.path.substr(column.path.rfind('/') + 1);
    std::string name = whole ? path + "/" + column.member : column.member;
    if (column.member.empty()) name = path;
    if (column.member == "r" || column.member == "i")
      name = path + (column.member == "r" ? "_re" : "_im");
    return column.cut.name(name, column.component);
  };
  std::map<std::string, int> uses;
  for (const Column& column : columns_) ++uses[name_of(column, false)];
  for (const Column& column : columns_)
    arrays_.columns.push_back(
        {name_of(column, uses[name_of(column, false)] > 1), column.cut.length, {}});
}

std::vector<double> Hdf5Listing::read(std::size_t index, std::uint64_t first, std::uint64_t count) {
  const Column& column = columns_.at(index);
  std::vector<double> values(count);
  if (count == 0) return values;
  std::array<hsize_t, 2> start{column.component, column.component};
  std::array<hsize_t, 2> extent{1, 1};
  start[column.cut.axis] = first;
  extent[column.cut.axis] = count;
  const Hdf5Handle space(sound(H5Dget_space(column.dataset)));
  sound(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, start.data(), nullptr, extent.data(),
                            nullptr));
  const Hdf5Handle memory(
      sound(H5Screate_simple(H5Sget_simple_extent_ndims(space.id()), extent.data(), nullptr)));
  const Hdf5Handle type(column.member.empty() ? H5Tcopy(H5T_NATIVE_DOUBLE)
                                              : H5Tcreate(H5T_COMPOUND, sizeof(double)));
  if (!column.member.empty()) H5Tinsert(type.id(), column.member.c_str(), 0, H5T_NATIVE_DOUBLE);
  if (H5Dread(column.dataset, type.id(), memory.id(), space.id(), H5P_DEFAULT, values.data()) < 0)
    throw InputError(column.path + " is damaged, or compressed by a filter that is not installed");
  return values;
}

}  // namespace fixscale
