// The compiled part of the Python package. Options arrive as the command's words, so that both take
// the same ones, and results leave as its JSON.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <mutex>
#include <numeric>
#include <tuple>

#include "commands/commands.hpp"
#include "fixscale/internal/array_recorder.hpp"
#include "fixscale/main.hpp"
#include "fixscale/models.hpp"
#include "fixscale/study/json.hpp"
#include "options/material_file.hpp"
#include "output/fit_output.hpp"
#include "output/text.hpp"
#include "report/page.hpp"

namespace py = pybind11;

namespace fixscale {
namespace {

using Words = std::vector<std::string>;

/// What a call says, kept until Python asks, so that no worker needs the interpreter.
class Hold : public Observer {
 public:
  /// Its kind is "progress", "notice" or a warning's code.
  using Message = std::pair<std::string, py::bytes>;

  explicit Hold(std::optional<double> interval) : interval_(interval) {}

  [[nodiscard]] std::optional<double> interval() const override { return interval_; }
  void progress(const Progress& progress) override { put("progress", to_json(progress)); }
  void notice(const std::string& message) override { put("notice", message); }
  void warn(const Warning& warning) override { put(warning.code, format_warning(warning)); }
  void warn_of(const Warnings& warnings) {
    for (const Warning& warning : warnings) warn(warning);
  }

  std::vector<Message> take() {
    const std::scoped_lock lock(mutex_);
    const Named<std::string> messages = std::exchange(messages_, {});
    return {messages.begin(), messages.end()};
  }

  std::atomic<bool> stop = false;

 private:
  void put(std::string kind, std::string text) {
    const std::scoped_lock lock(mutex_);
    messages_.emplace_back(std::move(kind), std::move(text));
  }

  std::optional<double> interval_;
  std::mutex mutex_;
  Named<std::string> messages_;
};

/// Keeps Python's arrays in place while they are read.
struct Columns {
  using Given =
      std::vector<std::tuple<std::string, py::buffer, std::string, std::vector<std::uint64_t>>>;

  explicit Columns(const Given& given) {
    for (const auto& [name, buffer, type, shape] : given) {
      const py::buffer_info& info = buffers.emplace_back(buffer.request());
      const auto count =
          std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies<>());
      if (info.ndim != 1 || count != static_cast<std::uint64_t>(info.size) ||
          (type.size() == 3 && type[2] - '0' != info.itemsize))
        throw InputError(name + " is no column of that type");
      views.push_back(
          {name, info.ptr, static_cast<std::size_t>(info.shape[0]), info.strides[0], type, shape});
    }
  }

  std::vector<py::buffer_info> buffers;
  std::vector<ArrayView> views;
};

Study study_at(const std::string& folder) { return Study(folder, built_in_models()); }

std::string record_of(const char* call, Words words) {
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("Python: {} {}", call, fmt::join(words, " "));
}

IngestOptions ingest_options(const Words& words) {
  IngestOptions ingest;
  Options options;
  add_ingest_options(options, ingest);
  options.read(words);
  ingest.command = record_of("ingest", words);
  return ingest;
}

/// With `fit`, its options are taken in place of those that reweight.
Query query_of(const Words& words, Hold& hold, FitOptions* fit = nullptr, bool fixes = true) {
  Query query;
  Options options;
  add_query_options(options, query);
  if (fixes) add_fixing_options(options, query.request);
  if (fit != nullptr) {
    add_fit_options(options, *fit);
  } else {
    add_reweighting_options(options, query);
  }
  options.read(words);
  query.cancelled = [&hold] { return hold.stop.load(); };
  return query;
}

std::string point_json(const PointResults& point, const Request& request, Hold& hold) {
  hold.warn_of(point.results.diagnostics);
  return to_json(point, {request.at_beta, request.samples, request.samples});
}

bool run_study(const std::string& folder, const Words& words, Hold& hold) {
  RunOptions run;
  Options options;
  MaterialChoice material;
  add_run_options(options, run, material);
  options.read(words);
  material.apply(run, hold);
  run.command = record_of("run", words);
  run.vector_target = vector_target();
  return study_at(folder).run(run, {&hold, &hold.stop}) == Outcome::finished;
}

std::uint64_t ingest_into(const std::string& folder, const Words& files,
                          const Columns::Given& arrays, const Words& words, Hold& hold) {
  const Columns columns(arrays);
  const py::gil_scoped_release released;
  IngestOptions options = ingest_options(words);
  options.files = files;
  options.arrays = columns.views;
  for (const std::string& file : files) options.command += " " + shell_word(file);
  return study_at(folder).ingest(options, {&hold, &hold.stop}).measurements;
}

Words query_points(const std::string& folder, const Words& words, bool samples, Hold& hold) {
  Query query = query_of(words, hold);
  query.request.samples = samples;
  Words points;
  hold.warn_of(study_at(folder).query(query, [&](const PointResults& point) {
    points.push_back(point_json(point, query.request, hold));
  }));
  return points;
}

std::string list_peaks(const std::string& folder, const Words& words, Hold& hold) {
  const StudyPeaks peaks = study_at(folder).peaks(query_of(words, hold));
  hold.warn_of(peaks.warnings);
  return to_json(peaks);
}

std::string fit_exponents(const std::string& folder, const Words& words, Hold& hold) {
  FitOptions options;
  const Query query = query_of(words, hold, &options, false);
  const StudyFit fit = study_at(folder).fit(query, options);
  hold.warn_of(all_warnings(fit));
  return to_json(fit);
}

void report_on(const std::string& folder, const std::string& file, const Words& words, Hold& hold) {
  FitOptions options;
  const Query query = query_of(words, hold, &options);
  const Page page = write_report(file, [&] {
    Page made = make_page(study_at(folder), query, options, folder, record_of("report", words));
    if (hold.stop) throw InputError("stopped; the report is not written");
    return made;
  });
  if (page.has_warnings) hold.warn({"more-warnings", "the report has warnings"});
}

std::string describe_file(const std::string& file, const Words& words, Hold& hold) {
  DescribeChoice choice;
  Options options;
  add_describe_options(options, choice);
  options.read(words);
  const Material material = read_material_file(file, {choice.dropped});
  for (const std::string& note : material.notes) hold.warn({"hamiltonian", note});
  return to_json(material, summarise_material(material.lattice, choice.parameters));
}

int run_command_line(const Words& words) {
  std::vector<const char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(),
                         [](const std::string& word) { return word.c_str(); });
  return main_with(built_in_models(), static_cast<int>(arguments.size()), arguments.data());
}

void define_recorder(py::module_& module) {
  py::class_<ArrayRecorder>(module, "Recorder")
      .def(py::init([](const Words& words) {
        return std::make_unique<ArrayRecorder>(ingest_options(words));
      }))
      .def("add",
           [](ArrayRecorder& recorder, const Columns::Given& arrays) {
             const Columns columns(arrays);
             const py::gil_scoped_release released;
             recorder.add(columns.views);
           })
      .def(
          "results",
          [](ArrayRecorder& recorder, const Words& words, bool samples, Hold& hold) {
            Query query = query_of(words, hold);
            if (!query.curve.empty())
              throw InputError("a curve needs a study; save the recorder first");
            query.request.samples = samples;
            Words points;
            for (const PointResults& point : recorder.results(query.request)) {
              if (!query.wanted || query.wanted(point.point))
                points.push_back(point_json(point, query.request, hold));
            }
            return points;
          },
          py::call_guard<py::gil_scoped_release>())
      .def(
          "save",
          [](ArrayRecorder& recorder, const std::string& folder, bool trust, Hold& hold) {
            recorder.save(folder, hold, trust);
          },
          py::call_guard<py::gil_scoped_release>());
}

}  // namespace
}  // namespace fixscale

PYBIND11_MODULE(_core, module) {
  using namespace fixscale;
  const py::call_guard<py::gil_scoped_release> released;
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<StoreError>(module, "StoreError", PyExc_OSError);
  py::class_<Hold>(module, "Hold")
      .def(py::init<std::optional<double>>())
      .def("take", &Hold::take)
      .def("stop", [](Hold& hold) { hold.stop = true; });
  define_recorder(module);
  module.def("run", run_study, released);
  module.def("ingest", ingest_into);
  module.def("query", query_points, released);
  module.def("peaks", list_peaks, released);
  module.def("fit", fit_exponents, released);
  module.def("describe", describe_file, released);
  module.def("report", report_on, released);
  module.def(
      "status", [](const std::string& folder) { return to_json(study_at(folder).status()); },
      released);
  module.def("main", run_command_line, released);
  module.def("version", version);
}
