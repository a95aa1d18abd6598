#include "schedule/flow.hpp"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <atomic>
#include <cstdint>
#include <memory>

#include <algorithm>
#include <exception>
#include <tuple>
#include <utility>

#include "plan/planning.hpp"
#include "schedule/runner.hpp"

//   +--> advance (N at once) --> checkpoint --> fold --> evaluate and report
//   +-------------------- next turns -----------+

namespace fixscale {
namespace {

namespace flow = tbb::flow;

constexpr double kFirstCheckpoint = 1;

std::atomic<unsigned> checkpoint_requests = 0;

/// A turn of work on its way through the graph.
struct Turn {
  Resident* resident = nullptr;
  double seconds = 0;
  Tally added;
  bool has_results = false;
  bool ended = false;
  std::vector<std::shared_ptr<const ChainRecord>> snapshots;  ///< Of each point of the chain.
  std::exception_ptr failure;
};

using ViewPointer = std::shared_ptr<Monitor::View>;
using FoldNode = flow::multifunction_node<Turn, std::tuple<Turn, ViewPointer>>;

/// Keeps an exception within the turn; leaving a node, it would cancel the other chains' work.
template <class Work>
Turn guarded(Turn turn, const Work& work) {
  if (turn.failure) return turn;
  try {
    work(turn);
  } catch (...) {
    turn.failure = std::current_exception();
    turn.ended = true;
  }
  return turn;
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
    flow::function_node<Turn, Turn> advance(graph, flow::unlimited, [this](const Turn& turn) {
      return guarded(turn, [this](Turn& own) { advance_chain(own); });
    });
    // The priorities keep the short jobs from waiting behind turns, which fill every thread.
    flow::function_node<Turn, Turn> checkpoint(
        graph, flow::unlimited,
        [this](const Turn& turn) {
          return guarded(turn, [this](Turn& own) { checkpoint_if_due(own); });
        },
        flow::node_priority_t{1});
    FoldNode fold(
        graph, flow::serial,
        [this](const Turn& turn, FoldNode::output_ports_type& ports) {
          fold_turn(turn);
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
  void advance_chain(Turn& turn) const {
    Resident& resident = *turn.resident;
    turn.ended = resident.closing;
    if (resident.closing || resident.must_save) return;
    const double start = steady_time();
    const PointEntry& entry = job_.manifest.points[resident.task.point];
    if (!resident.runner) {
      const Point point = job_.manifest.point(entry);
      resident.runner = std::make_shared<Runner>(
          Runner::Origin{find_model(job_.models, point.series.model), job_.shard, point, entry,
                         resident.task.chain, true, job_.manifest.ladder(entry)});
    }
    const ChainRecord& record = resident.runner->record();
    const Tally before{record.measurements(), record.cpu_seconds};
    resident.runner->advance(resident.task.steps, resident.until, job_.stop);
    turn.added = {record.measurements() - before.measurements,
                  record.cpu_seconds - before.cpu_seconds};
    turn.has_results = record.accumulator.steps() >= entry.first_steps();
    turn.ended = record.accumulator.steps() >= resident.task.steps;
    for (const ChainRecord& own : resident.runner->records()) {
      if (monitor_.is_watched()) turn.snapshots.push_back(std::make_shared<const ChainRecord>(own));
    }
    turn.seconds = steady_time() - start;
  }

  // The first checkpoints come at doubling intervals, so that a new run can soon be queried.
  void checkpoint_if_due(const Turn& turn) const {
    Resident& resident = *turn.resident;
    const double now = steady_time();
    const double interval =
        std::min(job_.limits.checkpoint_seconds,
                 std::max(kFirstCheckpoint, resident.saved - resident.admitted));
    if (resident.runner && resident.runner->has_unsaved_work() &&
        (turn.ended || resident.must_save || now - resident.saved >= interval)) {
      if (job_.lock) job_.lock->confirm();
      resident.runner->checkpoint();
      resident.saved = now;
    }
    if (turn.ended) resident.runner.reset();
  }

  void fold_turn(const Turn& turn) {
    if (turn.resident == nullptr) return;
    const std::vector<std::uint32_t> points =
        job_.manifest.sharing_chains(turn.resident->task.point);
    for (std::size_t i = 0; i < points.size(); ++i) {
      job_.tallies[points[i]] += turn.added;
      if (i < turn.snapshots.size()) monitor_.record(points[i], turn.snapshots[i]);
    }
    scheduler_.finish(*turn.resident, {turn.seconds, turn.has_results, turn.ended});
    const Turn noted = guarded(turn, [this](Turn&) {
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
    job_.manifest.seconds_left = job_.limits.deadline - now + job_.after_pass;
    job_.save_manifest();
  }

  void hand_out(FoldNode::output_ports_type& ports) {
    const double now = steady_time();
    if (const unsigned count = checkpoint_requests; count != requests_seen_) {
      requests_seen_ = count;
      scheduler_.save_all();
    }
    if (job_.stop || failure_) {
      scheduler_.close();
    } else if (const ViewPointer view = monitor_.view_if_due(now)) {
      std::get<1>(ports).try_put(view);
    }
    while (Resident* const resident = scheduler_.next(now)) {
      Turn turn;
      turn.resident = resident;
      std::get<0>(ports).try_put(turn);
    }
  }

  Job& job_;
  Monitor& monitor_;
  const std::function<void()>& tick_;
  Scheduler scheduler_;
  double manifest_saved_;
  unsigned requests_seen_ = checkpoint_requests;
  std::exception_ptr failure_;
};

}  // namespace

void run_pass(Job& job, Monitor& monitor, std::vector<Task> tasks, bool share_time,
              const std::function<void()>& tick) {
  Pass(job, monitor, std::move(tasks), share_time, tick).run();
}

void request_checkpoints() { ++checkpoint_requests; }

void with_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace fixscale
