#include "import/source/hdf5_listing.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <regex>

#include "system/descriptor.hpp"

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

Shape chunk_of(hid_t dataset) {
  std::array<hsize_t, H5S_MAX_RANK> chunk{};
  const int rank =
      H5Pget_chunk(Hdf5Handle(H5Dget_create_plist(dataset)).id(), H5S_MAX_RANK, chunk.data());
  return {chunk.begin(), chunk.begin() + std::max(rank, 0)};
}

double bytes_in(hid_t dataset, const Shape& shape) {
  const auto each = static_cast<double>(H5Tget_size(Hdf5Handle(H5Dget_type(dataset)).id()));
  return std::accumulate(shape.begin(), shape.end(), each, std::multiplies<double>());
}

/// What was never written would read as zeros. Empty if all is there.
std::string why_unreadable(hid_t dataset, hid_t space, const Shape& shape) {
  const Hdf5Handle creation(sound(H5Dget_create_plist(dataset)));
  if (H5Pget_layout(creation.id()) == H5D_VIRTUAL || H5Pget_external_count(creation.id()) != 0)
    return "lies in other files";
  if (H5Pall_filters_avail(creation.id()) <= 0)
    return "is compressed by a filter that is not installed; use gzip";
  const Shape chunk = chunk_of(dataset);
  if (chunk.size() != shape.size() || chunk.empty()) {
    const auto stored = static_cast<double>(H5Dget_storage_size(dataset));
    return stored < bytes_in(dataset, shape) ? "was never written" : "";
  }
  if (bytes_in(dataset, chunk) > kLargestChunk) return "has chunks of more than 256 MiB";
  double chunks = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    chunks *= std::ceil(static_cast<double>(shape[axis]) / static_cast<double>(chunk[axis]));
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

std::string last_part(const std::string& path) { return path.substr(path.rfind('/') + 1); }

/// The library's own lock would also fail where the file system has none.
hid_t open_file(const std::filesystem::path& path) {
  if (::flock(Descriptor(path, O_RDONLY).id(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError("another program is writing it");
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access.id(), false, true);
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id());
  if (file < 0) throw InputError("it is damaged or cut off, or another program is writing it");
  return file;
}

}  // namespace

Hdf5Listing::Hdf5Listing(Hdf5Place place)
    : place_(std::move(place)), file_(open_file(place_.file)) {}

std::vector<std::string> Hdf5Listing::groups() const {
  const Hdf5Handle group(H5Gopen2(file_.id(), place_.group.c_str(), H5P_DEFAULT));
  if (group.id() < 0) return {};
  std::vector<std::string> names = hard_links(group.id());
  std::erase_if(names, [&](const std::string& name) {
    return Hdf5Handle(H5Gopen2(group.id(), name.c_str(), H5P_DEFAULT)).id() < 0;
  });
  return names;
}

nlohmann::json Hdf5Listing::list() {
  const Hdf5Handle group(H5Gopen2(file_.id(), place_.group.c_str(), H5P_DEFAULT));
  if (group.id() < 0) throw InputError("there is no group " + place_.group);
  // The attributes of the groups around it hold for it too.
  for (std::size_t slash = 0; slash < place_.group.size() - 1;
       slash = place_.group.find('/', slash + 1)) {
    const std::string outer = place_.group.substr(0, slash + 1);
    add_attributes(Hdf5Handle(sound(H5Gopen2(file_.id(), outer.c_str(), H5P_DEFAULT))).id(), "");
  }
  add_group(group.id(), "", 0);
  for (std::size_t index = 0; index < arrays_.size(); ++index) divide_sums(index);
  // An array has the last part of its path as its name, unless that is ambiguous.
  const auto name_of = [](const Numbers& one, bool whole) {
    const std::string own = without_generic_end(one.path);
    std::string name = whole ? own : last_part(own);
    if (one.member == "r" || one.member == "i") return name + (one.member == "r" ? "_re" : "_im");
    if (!one.member.empty()) name = whole ? own + "/" + one.member : one.member;
    return one.components > 1 ? fmt::format("{}_{}", name, one.component + 1) : name;
  };
  std::map<std::string, int> uses;
  for (const Numbers& one : arrays_) ++uses[name_of(one, false)];
  nlohmann::json all{{"arrays", nullptr}, {"facts", nullptr}};
  all["left_out"] = left_out_;
  for (const Numbers& one : arrays_)
    all["arrays"].push_back(
        {name_of(one, uses[name_of(one, false)] > 1), one.shape, one.path + "/"});
  for (const Fact& fact : facts_) all["facts"].push_back({fact.name, fact.value, fact.scope});
  return all;
}

void Hdf5Listing::add_group(hid_t group, const std::string& path, int depth) {
  if (depth > kDeepestGroup)
    throw InputError(fmt::format("its groups are nested more than {} deep", kDeepestGroup));
  add_attributes(group, path);
  for (const std::string& name : hard_links(group)) {
    if (++objects_ > kMostObjects || arrays_.size() > Arrays::kMostColumns)
      throw InputError("it has too many datasets; name one of its groups, as in file.h5/group");
    const Hdf5Handle inner(H5Gopen2(group, name.c_str(), H5P_DEFAULT));
    if (inner.id() >= 0) {
      add_group(inner.id(), path + name + "/", depth + 1);
    } else {
      add_dataset(group, path, name);
    }
  }
}

void Hdf5Listing::add_dataset(hid_t group, const std::string& path, const std::string& name) {
  const auto leave_out = [&](const std::string& reason) {
    left_out_.emplace_back(last_part(without_generic_end(path + name)), reason);
  };
  // A chunk must stay in the cache while its pieces are read, and should then leave it.
  const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  if (const Hdf5Handle probe(H5Dopen2(group, name.c_str(), H5P_DEFAULT)); probe.id() >= 0) {
    const double cache =
        std::min<double>(4 * bytes_in(probe.id(), chunk_of(probe.id())), kLargestChunk);
    H5Pset_chunk_cache(access.id(), 101, static_cast<std::size_t>(cache), 1);
  } else {
    return leave_out(
        "is too new for this HDF5 library, or damaged; write it with libver='earliest'");
  }
  const hid_t dataset =
      datasets_.emplace_back(sound(H5Dopen2(group, name.c_str(), access.id()))).id();
  const Hdf5Handle space(sound(H5Dget_space(dataset)));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int rank = sound(H5Sget_simple_extent_dims(space.id(), extents.data(), nullptr));
  const Numbers whole{dataset, path + name, {extents.begin(), extents.begin() + rank}};
  const Hdf5Handle type(sound(H5Dget_type(dataset)));
  const H5T_class_t kind = H5Tget_class(type.id());
  const bool single = H5Sget_simple_extent_npoints(space.id()) == 1;
  add_attributes(dataset, whole.path + "/");
  if (!is_number(kind) && kind != H5T_COMPOUND) {
    if (!single) leave_out("holds no numbers");
  } else if (const std::string fault = why_unreadable(dataset, space.id(), whole.shape);
             !fault.empty()) {
    leave_out(fault);
  } else if (kind == H5T_COMPOUND) {
    add_members(whole, type.id());
  } else if (double value = 0; single) {
    sound(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value));
    add_fact(name, value, path);
  } else {
    arrays_.push_back(whole);
  }
}

void Hdf5Listing::add_members(const Numbers& whole, hid_t type) {
  for (unsigned m = 0; m < static_cast<unsigned>(sound(H5Tget_nmembers(type))); ++m) {
    const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, m), H5free_memory);
    const Hdf5Handle own(sound(H5Tget_member_type(type, m)));
    Numbers part = whole;
    part.member = name.get();
    if (H5Tget_array_ndims(own.id()) == 1 &&
        is_number(H5Tget_class(Hdf5Handle(H5Tget_super(own.id())).id())))
      H5Tget_array_dims2(own.id(), &part.components);
    if (is_number(H5Tget_class(own.id()))) {
      arrays_.push_back(part);
    } else if (part.components == 0 || part.components > Arrays::kMostComponents) {
      left_out_.emplace_back(part.member, "is no number, and no short vector");
    } else {
      for (; part.component < part.components; ++part.component) arrays_.push_back(part);
    }
  }
}

void Hdf5Listing::add_attributes(hid_t object, const std::string& path) {
  Named<double> found;
  const auto add = [](hid_t owner, const char* name, const H5A_info_t* /*info*/, void* list) {
    const Hdf5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    if (double value = 0;
        H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute.id())).id()) == 1 &&
        is_number(H5Tget_class(Hdf5Handle(H5Aget_type(attribute.id())).id())) &&
        H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &value) >= 0) {
      static_cast<Named<double>*>(list)->emplace_back(name, value);
    }
    return 0;
  };
  sound(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &found));
  for (const auto& [name, value] : found) add_fact(name, value, path);
}

// A number holds within its group. One in a group of settings holds for that group's neighbours.
void Hdf5Listing::add_fact(const std::string& name, double value, const std::string& path) {
  static const std::regex settings(
      R"((^|/)\w{0,20}(param|config|input|setting|setup|meta|arg|info|option|model|system|lattice|header|attr)\w{0,20}/)",
      std::regex::icase);
  if (!std::isfinite(value) || facts_.size() >= Arrays::kMostColumns) return;
  std::smatch match;
  const bool shared = std::regex_search(path, match, settings);
  facts_.push_back({name, value, 0, {}, shared ? match.prefix().str() + match.str(1) : path});
}

// Some versions of ALPS store the sum over each bin, and some its mean. The overall mean tells.
void Hdf5Listing::divide_sums(std::size_t index) {
  constexpr std::uint64_t kMostBins = 1 << 20;
  Numbers& one = arrays_[index];
  if (!one.path.ends_with("/timeseries/data") || one.shape.size() != 1) return;
  const auto fact = [&](const char* name, const std::string& scope) {
    const auto found = std::ranges::find_if(
        facts_, [&](const Fact& own) { return own.name == name && own.scope == scope; });
    return found == facts_.end() ? NAN : found->value;
  };
  const double length = fact("binsize", one.path + "/");
  if (!(length > 1)) return;
  const double mean = fact("value", without_generic_end(one.path) + "/mean/");
  if (std::isnan(mean))
    throw InputError(one.path + " may hold sums or means of bins, and no mean/value tells which");
  const std::vector<double> bins = read(index, {0, 1, std::min(one.shape[0], kMostBins)});
  const double own = std::reduce(bins.begin(), bins.end()) / static_cast<double>(bins.size());
  if (std::abs(own / length - mean) < std::abs(own - mean)) one.divisor = length;
}

// A line fixes the last index if it has a step. Of the other axes, two at most are longer than 1,
// and it covers them in whole rows where it can.
std::vector<double> Hdf5Listing::read(std::size_t index, Line line) {
  const Numbers& one = arrays_.at(index);
  const std::size_t rank = one.shape.size();
  const hsize_t each = std::max<hsize_t>(one.components, 1);
  const Hdf5Handle number(one.components > 0 ? H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, &each)
                                             : H5Tcopy(H5T_NATIVE_DOUBLE));
  const Hdf5Handle record(H5Tcreate(H5T_COMPOUND, each * sizeof(double)));
  H5Tinsert(record.id(), one.member.c_str(), 0, number.id());
  const Hdf5Handle space(sound(H5Dget_space(one.dataset)));
  const hsize_t inner = rank > (line.step > 1 ? 2 : 1) ? one.shape[1] : 1;
  std::vector<double> values(line.count * each);
  for (hsize_t done = 0; done < line.count;) {
    const hsize_t at = line.first / line.step + done;
    const hsize_t rows = at % inner == 0 ? (line.count - done) / inner : 0;
    std::array<hsize_t, 3> start{at / inner, at % inner, 0};
    const std::array<hsize_t, 3> extent{std::max<hsize_t>(rows, 1),
                                        std::min(inner - at % inner, line.count - done), 1};
    if (line.step > 1) start.at(rank - 1) = line.first % line.step;
    sound(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, start.data(), nullptr, extent.data(),
                              nullptr));
    const Hdf5Handle memory(
        sound(H5Screate_simple(static_cast<int>(rank), extent.data(), nullptr)));
    if (H5Dread(one.dataset, (one.member.empty() ? number : record).id(), memory.id(), space.id(),
                H5P_DEFAULT, &values[done * each]) < 0)
      throw InputError(one.path + " is damaged");
    done += extent[0] * extent[1];
  }
  for (std::size_t i = 0; i < line.count; ++i)
    values[i] = values[i * each + one.component] / one.divisor;
  values.resize(line.count);
  return values;
}

}  // namespace fixscale
