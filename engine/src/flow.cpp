#include "flow.hpp"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <exception>
#include <tuple>
#include <utility>

#include "planning.hpp"
#include "runner.hpp"

//   +--> advance (N at once) --> checkpoint --> fold --> evaluate and report
//   +-------------------- next slices -----------+

namespace fixscale {
namespace {

namespace flow = tbb::flow;

constexpr double kFirstCheckpoint = 1;

/// A slice of work on its way through the graph.
struct Slice {
  Resident* resident = nullptr;
  double seconds = 0;
  Tally added;
  bool has_results = false;
  bool ended = false;
  std::shared_ptr<const ChainRecord> snapshot;
  std::exception_ptr failure;
};

using ViewPointer = std::shared_ptr<Monitor::View>;
using FoldNode = flow::multifunction_node<Slice, std::tuple<Slice, ViewPointer>>;

/// Keeps an exception within the slice; leaving a node, it would cancel the other chains' work.
template <class Work>
Slice guarded(Slice slice, const Work& work) {
  if (slice.failure) return slice;
  try {
    work(slice);
  } catch (...) {
    slice.failure = std::current_exception();
    slice.ended = true;
  }
  return slice;
}

class Pass {
 public:
  Pass(Job& job, Monitor& monitor, std::vector<Task> tasks, bool share_time,
       const std::function<void()>& tick)
      : job_(job),
        monitor_(monitor),
        tick_(tick),
        scheduler_(std::move(tasks), job.limits, share_time, steady_time()),
        manifest_saved_(steady_time()) {}

  void run() {
    flow::graph graph;
    flow::function_node<Slice, Slice> advance(graph, flow::unlimited, [this](const Slice& slice) {
      return guarded(slice, [this](Slice& own) { advance_chain(own); });
    });
    // The priorities keep the short jobs from waiting behind slices, which fill every thread.
    flow::function_node<Slice, Slice> checkpoint(
        graph, flow::unlimited,
        [this](const Slice& slice) {
          return guarded(slice, [this](Slice& own) { checkpoint_if_due(own); });
        },
        flow::node_priority_t{1});
    FoldNode fold(
        graph, flow::serial,
        [this](const Slice& slice, FoldNode::output_ports_type& ports) {
          fold_slice(slice);
          hand_out(ports);
        },
        flow::node_priority_t{2});
    flow::function_node<ViewPointer> evaluate(
        graph, flow::serial, [this](const ViewPointer& view) { monitor_.report(*view); },
        flow::node_priority_t{1});
    flow::make_edge(advance, checkpoint);
    flow::make_edge(checkpoint, fold);
    flow::make_edge(flow::output_port<0>(fold), advance);
    flow::make_edge(flow::output_port<1>(fold), evaluate);
    fold.try_put({});
    graph.wait_for_all();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void advance_chain(Slice& slice) const {
    Resident& resident = *slice.resident;
    slice.ended = resident.closing;
    if (resident.closing) return;
    const double start = steady_time();
    const PointEntry& entry = job_.manifest.points[resident.task.point];
    if (!resident.runner) {
      const Point point = job_.manifest.point(entry);
      resident.runner =
          std::make_shared<Runner>(Runner::Origin{find_model(job_.models, point.series.model),
                                                  job_.shard, point, entry, resident.task.chain});
    }
    const ChainRecord& record = resident.runner->record();
    const Tally before{record.measurements(), record.cpu_seconds};
    resident.runner->advance(resident.task.steps, resident.until, job_.stop);
    slice.added = {record.measurements() - before.measurements,
                   record.cpu_seconds - before.cpu_seconds};
    slice.has_results = record.accumulator.steps() >= entry.first_steps();
    slice.ended = record.accumulator.steps() >= resident.task.steps;
    if (monitor_.is_watched()) slice.snapshot = std::make_shared<const ChainRecord>(record);
    slice.seconds = steady_time() - start;
  }

  // The first checkpoints come at doubling intervals, so that a new run can soon be queried.
  void checkpoint_if_due(const Slice& slice) const {
    Resident& resident = *slice.resident;
    const double now = steady_time();
    const double interval =
        std::min(job_.limits.checkpoint_seconds,
                 std::max(kFirstCheckpoint, resident.saved - resident.admitted));
    if (resident.runner && resident.runner->has_unsaved_work() &&
        (slice.ended || now - resident.saved >= interval)) {
      resident.runner->checkpoint();
      resident.saved = now;
    }
    if (slice.ended) resident.runner.reset();
  }

  void fold_slice(const Slice& slice) {
    if (slice.resident == nullptr) return;
    const std::uint32_t point = slice.resident->task.point;
    job_.tallies[point] += slice.added;
    if (slice.snapshot) monitor_.record(point, slice.snapshot);
    scheduler_.finish(*slice.resident, {slice.seconds, slice.has_results, slice.ended});
    const Slice noted = guarded(slice, [this](Slice&) {
      note_time_left();
      tick_();
    });
    if (!failure_) failure_ = noted.failure;
  }

  /// Lets a killed run with time as its goal resume with the time that was left.
  void note_time_left() {
    const double now = steady_time();
    if (job_.manifest.seconds_left <= 0 || now >= job_.limits.deadline ||
        now - manifest_saved_ < std::max(job_.limits.checkpoint_seconds, kFirstCheckpoint)) {
      return;
    }
    manifest_saved_ = now;
    job_.manifest.seconds_left = job_.limits.deadline - now;
    write_manifest(job_.shard.manifest_file(), job_.manifest);
  }

  void hand_out(FoldNode::output_ports_type& ports) {
    const double now = steady_time();
    if (job_.stop || failure_) {
      scheduler_.close();
    } else if (const ViewPointer view = monitor_.view_if_due(now)) {
      std::get<1>(ports).try_put(view);
    }
    while (Resident* const resident = scheduler_.next(now)) {
      Slice slice;
      slice.resident = resident;
      std::get<0>(ports).try_put(slice);
    }
  }

  Job& job_;
  Monitor& monitor_;
  const std::function<void()>& tick_;
  Scheduler scheduler_;
  double manifest_saved_;
  std::exception_ptr failure_;
};

}  // namespace

void run_pass(Job& job, Monitor& monitor, std::vector<Task> tasks, bool share_time,
              const std::function<void()>& tick) {
  Pass(job, monitor, std::move(tasks), share_time, tick).run();
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace fixscale
