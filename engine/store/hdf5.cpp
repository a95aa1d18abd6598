#include "store/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <memory>
#include <type_traits>

#include "fixscale/errors.hpp"
#include "store/hdf5_library.hpp"

namespace fixscale {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

template <class Status>
Status checked(Status status, const std::string& name) {
  if (status < 0) throw StoreError("HDF5 could not access " + name);
  return status;
}

Hdf5Handle own(hid_t id, const char* name) { return Hdf5Handle(checked(id, name)); }

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) {
    return H5T_NATIVE_DOUBLE;
  } else if constexpr (std::is_same_v<T, std::uint64_t>) {
    return H5T_NATIVE_UINT64;
  } else {
    static const hid_t text = [] {
      const hid_t type = H5Tcopy(H5T_C_S1);
      H5Tset_size(type, H5T_VARIABLE);
      H5Tset_cset(type, H5T_CSET_UTF8);
      return type;
    }();
    return text;
  }
}

Hdf5Handle space_of(const Group::Shape& shape, const char* name) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return own(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), name);
}

std::size_t count_of(const Hdf5Handle& space, const char* name) {
  return static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(space.id()), name));
}

template <class T>
void write_attribute(hid_t group, const char* name, const Hdf5Handle& space,
                     std::span<const T> values) {
  const Hdf5Handle attribute =
      own(H5Acreate2(group, name, type_of<T>(), space.id(), H5P_DEFAULT, H5P_DEFAULT), name);
  if (values.empty()) return;
  if constexpr (std::is_same_v<T, std::string>) {
    std::vector<const char*> texts(values.size());
    std::ranges::transform(values, texts.begin(), [](const T& text) { return text.c_str(); });
    checked(H5Awrite(attribute.id(), type_of<T>(), static_cast<const void*>(texts.data())), name);
  } else {
    checked(H5Awrite(attribute.id(), type_of<T>(), values.data()), name);
  }
}

}  // namespace

Group::~Group() { H5Gclose(id_); }

Group Group::add_group(const std::string& name) const {
  return Group(checked(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), name));
}

Group Group::group(const std::string& name) const {
  return Group(checked(H5Gopen2(id_, name.c_str(), H5P_DEFAULT), name));
}

template <class T>
void Group::set(const char* name, const T& value) const {
  write_attribute<T>(id_, name, own(H5Screate(H5S_SCALAR), name), {&value, 1});
}

template <class T>
void Group::set_list(const char* name, const std::vector<T>& values) const {
  write_attribute<T>(id_, name, space_of({values.size()}, name), values);
}

template <class T>
T Group::get(const char* name) const {
  std::vector<T> values = get_list<T>(name);
  if (values.size() != 1) throw StoreError(std::string(name) + " is not a single value");
  return std::move(values[0]);
}

template <class T>
std::vector<T> Group::get_list(const char* name) const {
  const Hdf5Handle attribute = own(H5Aopen(id_, name, H5P_DEFAULT), name);
  std::vector<T> values(count_of(own(H5Aget_space(attribute.id()), name), name));
  if (values.empty()) return values;
  if constexpr (std::is_same_v<T, std::string>) {
    std::vector<char*> texts(values.size());
    checked(H5Aread(attribute.id(), type_of<T>(), static_cast<void*>(texts.data())), name);
    for (std::size_t i = 0; i < texts.size(); ++i) {
      if (texts[i] != nullptr) values[i] = texts[i];
      H5free_memory(texts[i]);
    }
  } else {
    checked(H5Aread(attribute.id(), type_of<T>(), values.data()), name);
  }
  return values;
}

bool Group::has(const char* name) const { return checked(H5Aexists(id_, name), name) > 0; }

bool Group::holds(const char* name) const {
  return checked(H5Lexists(id_, name, H5P_DEFAULT), name) > 0;
}

template <class T>
void Group::write(const char* name, std::span<const T> values, Shape shape) const {
  if (shape.empty()) shape.push_back(values.size());
  const Hdf5Handle dataset = own(H5Dcreate2(id_, name, type_of<T>(), space_of(shape, name).id(),
                                            H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                                 name);
  if (values.empty()) return;
  checked(H5Dwrite(dataset.id(), type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
}

template <class T>
std::vector<T> Group::read(const char* name, Shape* shape) const {
  const Hdf5Handle dataset = own(H5Dopen2(id_, name, H5P_DEFAULT), name);
  const Hdf5Handle space = own(H5Dget_space(dataset.id()), name);
  if (shape != nullptr) {
    std::vector<hsize_t> extents(H5S_MAX_RANK);
    const int rank = checked(H5Sget_simple_extent_dims(space.id(), extents.data(), nullptr), name);
    shape->assign(extents.begin(), extents.begin() + rank);
  }
  std::vector<T> values(count_of(space, name));
  if (values.empty()) return values;
  checked(H5Dread(dataset.id(), type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
  return values;
}

std::string Group::encode(const std::function<void(const Group&)>& fill) {
  const auto lock = enter_hdf5();
  const Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "memory");
  checked(H5Pset_fapl_core(access.id(), 1 << 16, false), "memory");
  const Hdf5Handle file =
      own(H5Fcreate("/nonexistent/image", H5F_ACC_TRUNC, H5P_DEFAULT, access.id()), "a new file");
  fill(Group(checked(H5Gopen2(file.id(), "/", H5P_DEFAULT), "/")));
  checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL), "a new file");
  const auto size = checked(H5Fget_file_image(file.id(), nullptr, 0), "a new file");
  std::string image(static_cast<std::size_t>(size), '\0');
  checked(H5Fget_file_image(file.id(), image.data(), image.size()), "a new file");
  return image;
}

void Group::decode(std::string& image, const std::function<void(const Group&)>& use) {
  const auto lock = enter_hdf5();
  const Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "memory");
  checked(H5Pset_fapl_core(access.id(), 1 << 16, false), "memory");
  checked(H5Pset_file_image(access.id(), image.data(), image.size()), "memory");
  const Hdf5Handle file =
      own(H5Fopen("/nonexistent/image", H5F_ACC_RDONLY, access.id()), "the file");
  use(Group(checked(H5Gopen2(file.id(), "/", H5P_DEFAULT), "/")));
}

template void Group::set(const char*, const double&) const;
template void Group::set(const char*, const std::uint64_t&) const;
template void Group::set(const char*, const std::string&) const;
template void Group::set_list(const char*, const std::vector<double>&) const;
template void Group::set_list(const char*, const std::vector<std::string>&) const;
template double Group::get(const char*) const;
template std::uint64_t Group::get(const char*) const;
template std::string Group::get(const char*) const;
template std::vector<double> Group::get_list(const char*) const;
template std::vector<std::string> Group::get_list(const char*) const;
template void Group::write(const char*, std::span<const double>, Shape) const;
template void Group::write(const char*, std::span<const std::uint64_t>, Shape) const;
template std::vector<double> Group::read(const char*, Shape*) const;
template std::vector<std::uint64_t> Group::read(const char*, Shape*) const;

}  // namespace fixscale
