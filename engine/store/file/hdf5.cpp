#include "store/file/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <memory>
#include <type_traits>

#include "fixscale/errors.hpp"
#include "store/file/bundle.hpp"
#include "store/file/hdf5_library.hpp"

namespace fixscale {
namespace {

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

template <class T>
void read_attribute(hid_t group, const char* name, std::vector<T>& values) {
  const Hdf5Handle attribute = own(H5Aopen(group, name, H5P_DEFAULT), name);
  values.resize(count_of(own(H5Aget_space(attribute.id()), name), name));
  if (values.empty()) return;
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
}

class Hdf5Node : public Group::Node {
 public:
  Hdf5Node(hid_t id, const std::string& name) : group_(checked(id, name)) {}

  std::unique_ptr<Node> add_group(const std::string& name) override {
    return std::make_unique<Hdf5Node>(
        H5Gcreate2(group_.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), name);
  }
  std::unique_ptr<Node> group(const std::string& name) override {
    return std::make_unique<Hdf5Node>(H5Gopen2(group_.id(), name.c_str(), H5P_DEFAULT), name);
  }
  void set(const char* name, const Values& values, bool single) override {
    std::visit(
        [&]<class T>(const std::vector<T>& all) {
          write_attribute<T>(
              group_.id(), name,
              single ? own(H5Screate(H5S_SCALAR), name) : space_of({all.size()}, name), all);
        },
        values);
  }
  void get(const char* name, Values& values) override {
    std::visit([&](auto& all) { read_attribute(group_.id(), name, all); }, values);
  }
  bool has(const char* name) override { return checked(H5Aexists(group_.id(), name), name) > 0; }
  bool holds(const char* name) override {
    return checked(H5Lexists(group_.id(), name, H5P_DEFAULT), name) > 0;
  }
  void write(const char* name, Number type, const void* data, const Group::Shape& shape) override {
    const Hdf5Handle dataset =
        own(H5Dcreate2(group_.id(), name, id_of(type), space_of(shape, name).id(), H5P_DEFAULT,
                       H5P_DEFAULT, H5P_DEFAULT),
            name);
    if (Group::count_in(shape) == 0) return;
    checked(H5Dwrite(dataset.id(), id_of(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, data), name);
  }
  void read(const char* name, Number type,
            const std::function<void*(const Group::Shape&)>& room) override {
    const Hdf5Handle dataset = own(H5Dopen2(group_.id(), name, H5P_DEFAULT), name);
    const Hdf5Handle space = own(H5Dget_space(dataset.id()), name);
    std::vector<hsize_t> extents(H5S_MAX_RANK);
    const int rank = checked(H5Sget_simple_extent_dims(space.id(), extents.data(), nullptr), name);
    const Group::Shape shape(extents.begin(), extents.begin() + rank);
    void* const data = room(shape);
    if (Group::count_in(shape) == 0) return;
    checked(H5Dread(dataset.id(), id_of(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, data), name);
  }

 private:
  static hid_t id_of(Number type) {
    return type == Number::real ? type_of<double>() : type_of<std::uint64_t>();
  }

  Hdf5Handle group_;
};

Group root_of(hid_t file) {
  return Group(std::make_unique<Hdf5Node>(H5Gopen2(file, "/", H5P_DEFAULT), "/"));
}

// The one chunk passes by HDF5's own filters, which are slower and would run under its lock.
void write_deflated(hid_t file, const char* name, hid_t type, const Deflated& array) {
  const Hdf5Handle creation = own(H5Pcreate(H5P_DATASET_CREATE), name);
  const hsize_t count = array.count;
  checked(H5Pset_chunk(creation.id(), 1, &count), name);
  checked(H5Pset_shuffle(creation.id()), name);
  checked(H5Pset_deflate(creation.id(), 1), name);
  checked(H5Pset_dset_no_attrs_hint(creation.id(), true), name);
  const Hdf5Handle dataset = own(H5Dcreate2(file, name, type, space_of({array.count}, name).id(),
                                            H5P_DEFAULT, creation.id(), H5P_DEFAULT),
                                 name);
  const hsize_t start = 0;
  checked(
      H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, &start, array.bytes.size(), array.bytes.data()),
      name);
}

Deflated read_deflated(hid_t file, const char* name) {
  const Hdf5Handle dataset = own(H5Dopen2(file, name, H5P_DEFAULT), name);
  Deflated array{count_of(own(H5Dget_space(dataset.id()), name), name),
                 std::string(H5Dget_storage_size(dataset.id()), '\0')};
  const hsize_t start = 0;
  std::uint32_t skipped_filters = 0;
  checked(H5Dread_chunk(dataset.id(), H5P_DEFAULT, &start, &skipped_filters, array.bytes.data()),
          name);
  return array;
}

std::string image_of(const std::function<void(hid_t)>& fill) {
  const auto lock = enter_hdf5();
  const Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "memory");
  checked(H5Pset_fapl_core(access.id(), 1 << 16, false), "memory");
  checked(H5Pset_meta_block_size(access.id(), 0), "memory");
  checked(H5Pset_small_data_block_size(access.id(), 0), "memory");
  const Hdf5Handle file =
      own(H5Fcreate("/nonexistent/image", H5F_ACC_TRUNC, H5P_DEFAULT, access.id()), "a new file");
  fill(file.id());
  checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL), "a new file");
  const auto size = checked(H5Fget_file_image(file.id(), nullptr, 0), "a new file");
  std::string image(static_cast<std::size_t>(size), '\0');
  checked(H5Fget_file_image(file.id(), image.data(), image.size()), "a new file");
  return image;
}

}  // namespace

std::string encode_file(Form form, const GroupWork& fill) {
  if (form == Form::plain) return image_of([&](hid_t file) { fill(root_of(file)); });
  const Bundle bundle = make_bundle(fill);
  return image_of([&](hid_t file) {
    // From that version on, a single chunk needs no index.
    checked(H5Fset_libver_bounds(file, H5F_LIBVER_V110, H5F_LIBVER_V110), "a new file");
    write_deflated(file, "description", H5T_STD_U8LE, bundle.description);
    write_deflated(file, "nonzero", H5T_STD_U8LE, bundle.nonzero);
    write_deflated(file, "words", H5T_STD_U64LE, bundle.words);
  });
}

void decode_file(std::string& image, const GroupWork& use) {
  Bundle bundle;
  {
    const auto lock = enter_hdf5();
    const Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "memory");
    checked(H5Pset_fapl_core(access.id(), 1 << 16, false), "memory");
    checked(H5Pset_file_image(access.id(), image.data(), image.size()), "memory");
    const Hdf5Handle file =
        own(H5Fopen("/nonexistent/image", H5F_ACC_RDONLY, access.id()), "the file");
    if (H5Lexists(file.id(), "description", H5P_DEFAULT) <= 0) return use(root_of(file.id()));
    bundle = {read_deflated(file.id(), "description"), read_deflated(file.id(), "nonzero"),
              read_deflated(file.id(), "words")};
  }
  open_bundle(bundle, use);
}

bool browse_file(const std::filesystem::path& file, const std::function<bool(int)>& is_expected,
                 const GroupWork& use) {
  const auto lock = enter_hdf5();
  const Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "a file");
  checked(H5Pset_fapl_sec2(access.id()), "a file");
  checked(H5Pset_file_locking(access.id(), false, true), "a file");
  const Hdf5Handle opened(H5Fopen(file.c_str(), H5F_ACC_RDONLY, access.id()));
  void* descriptor = nullptr;
  if (opened.id() < 0 || H5Fget_vfd_handle(opened.id(), access.id(), &descriptor) < 0 ||
      !is_expected(*static_cast<const int*>(descriptor)))
    return false;
  use(root_of(opened.id()));
  return true;
}

}  // namespace fixscale
