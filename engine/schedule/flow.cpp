#include "schedule/flow.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <tuple>
#include <utility>

#include "fixscale/internal/process.hpp"
#include "plan/series.hpp"
#include "schedule/packer.hpp"
#include "schedule/runner.hpp"
#include "system/machine.hpp"

//   +--> advance (N at once) --> checkpoint --> fold --> analyse: lambda, the fit, the report
//   +-------------------- next turns -----------+

namespace fixscale {
namespace {

namespace flow = tbb::flow;

constexpr double kFirstCheckpoint = 1;
constexpr double kShareOfTimeForSnapshots = 0.003;

std::atomic<unsigned> checkpoint_requests = 0;

/// A turn of work on its way through the graph. It gets its chain only once it has a thread, so no
/// chain is left waiting where there are fewer threads than were asked for.
struct Turn {
  Resident* resident = nullptr;  ///< Stays null if there is no work.
  double start = 0;
  double seconds = 0;
  Tally added;
  bool has_results = false;
  bool ended = false;
  std::vector<std::shared_ptr<const ChainRecord>> snapshots;  ///< Of each point of the chain.
  std::exception_ptr failure;
};

using AnalysisJob = std::function<void()>;
using FoldNode = flow::multifunction_node<Turn, std::tuple<Turn, AnalysisJob>>;

/// Keeps an exception within the turn; leaving a node, it would cancel the other chains' work.
template <class Work>
Turn guarded(Turn turn, const Work& work) {
  if (turn.failure || turn.resident == nullptr) return turn;
  try {
    work(turn);
  } catch (...) {
    turn.failure = std::current_exception();
    turn.ended = true;
  }
  return turn;
}

class Flow {
 public:
  Flow(Pass pass, const Crew& crew)
      : pass_(std::move(pass)),
        crew_(crew),
        packer_(pass_.shard, crew.manifest, pass_.packs ? pass_.tasks : std::vector<Task>()),
        scheduler_(std::move(pass_.tasks), pass_.limits, pass_.share_time, steady_time()) {}

  void run() {
    flow::graph graph;
    flow::function_node<Turn, Turn> advance(graph, flow::unlimited, [this](const Turn&) {
      return guarded(begin_turn(), [this](Turn& own) { advance_chain(own); });
    });
    // The priorities keep the short jobs from waiting behind turns, which fill every thread.
    flow::function_node<Turn, Turn> checkpoint(
        graph, flow::unlimited,
        [this](const Turn& turn) { return guarded(turn, [this](Turn& own) { keep(own); }); },
        flow::node_priority_t{1});
    FoldNode fold(
        graph, flow::serial,
        [this](const Turn& turn, FoldNode::output_ports_type& ports) {
          --turns_;
          if (turn.resident == nullptr) return;
          if (const AnalysisJob job = fold_turn(turn)) std::get<1>(ports).try_put(job);
          for (; turns_ < pass_.limits.threads; ++turns_) std::get<0>(ports).try_put({});
        },
        flow::node_priority_t{2});
    flow::function_node<AnalysisJob> analyse(
        graph, flow::serial,
        [this](const AnalysisJob& job) {
          try {
            job();
          } catch (...) {
            fail(std::current_exception());
          }
        },
        flow::node_priority_t{1});
    flow::make_edge(advance, checkpoint);
    flow::make_edge(checkpoint, fold);
    flow::make_edge(flow::output_port<0>(fold), advance);
    flow::make_edge(flow::output_port<1>(fold), analyse);
    for (std::size_t i = 0; i < pass_.limits.threads; ++i) advance.try_put({});
    graph.wait_for_all();
    try {
      save_held();
    } catch (...) {
      fail(std::current_exception());
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void fail(const std::exception_ptr& failure) {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = failure;
  }

  void save_held() {
    if (!pass_.packs) return;
    crew_.before_writing();
    packer_.save_held(crew_.tallies);
  }

  Turn begin_turn() {
    const std::scoped_lock lock(mutex_);
    if (const unsigned count = checkpoint_requests; std::exchange(requests_seen_, count) != count)
      scheduler_.save_all();
    if (crew_.stop || failure_) scheduler_.close();
    Turn turn;
    turn.start = steady_time();
    turn.resident = scheduler_.next(turn.start);
    return turn;
  }

  void advance_chain(Turn& turn) const {
    Resident& resident = *turn.resident;
    turn.ended = resident.closing;
    if (resident.closing || resident.must_save) return;
    const PointEntry& entry = crew_.manifest.points[resident.task.point];
    if (!resident.runner) {
      const Point point = crew_.manifest.point(entry);
      resident.runner = std::make_shared<Runner>(
          Runner::Origin{find_model(crew_.models, point.series.model), pass_.shard, point, entry,
                         resident.task.chain, crew_.manifest.ladder(entry)});
    }
    const ChainRecord& record = resident.runner->record();
    const Tally before{record.measurements(), record.cpu_seconds};
    resident.runner->advance(resident.task.steps, resident.until, crew_.stop);
    turn.added = {record.measurements() - before.measurements,
                  record.cpu_seconds - before.cpu_seconds};
    turn.has_results = record.accumulator.steps() >= entry.first_steps();
    turn.ended = record.accumulator.steps() >= resident.task.steps;
    turn.seconds = steady_time() - turn.start;
  }

  void keep(Turn& turn) {
    Resident& resident = *turn.resident;
    if (!resident.runner) return;
    const bool for_pack = turn.ended && packer_.expects(resident.task.point);
    checkpoint_if_due(turn, for_pack);
    if (for_pack) {
      const Runner& runner = *resident.runner;
      crew_.before_writing();
      turn.added.stored_chains +=
          packer_.take(resident.task.point,
                       {runner.with_state(), !runner.has_unsaved_work(), runner.has_checkpoint()});
    }
    snapshot_if_due(turn);
    if (turn.ended) resident.runner.reset();
  }

  // The first checkpoints come at doubling intervals, so that a new run can soon be queried. A
  // chain that waits for its pack risks no more than the shortest of them.
  void checkpoint_if_due(Turn& turn, bool for_pack) const {
    Resident& resident = *turn.resident;
    const double now = steady_time();
    const double age = for_pack ? 0 : resident.saved - resident.admitted;
    const double interval =
        std::min(pass_.limits.checkpoint_seconds, std::max(kFirstCheckpoint, age));
    if (!resident.runner->has_unsaved_work() ||
        !((turn.ended && !for_pack) || resident.must_save || now - resident.saved >= interval))
      return;
    const bool first = !resident.runner->has_checkpoint();
    crew_.before_writing();
    resident.runner->checkpoint();
    resident.saved = now;
    turn.added.stored_chains = first ? 1 : 0;
  }

  void snapshot_if_due(Turn& turn) const {
    Resident& resident = *turn.resident;
    const double now = steady_time();
    if (crew_.snapshots == nullptr ||
        !(turn.ended || (pass_.watched && now >= resident.next_snapshot)))
      return;
    const double start = thread_cpu_time();
    for (const ChainRecord& record : resident.runner->records())
      turn.snapshots.push_back(std::make_shared<const ChainRecord>(record));
    resident.next_snapshot = now + (thread_cpu_time() - start) / kShareOfTimeForSnapshots;
  }

  AnalysisJob fold_turn(Turn turn) {
    const std::vector<std::uint32_t> points =
        crew_.manifest.sharing_chains(turn.resident->task.point);
    turn.added.busy_seconds = (steady_time() - turn.start) / static_cast<double>(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      crew_.tallies[points[i]] += turn.added;
      if (i < turn.snapshots.size()) crew_.snapshots->record(points[i], turn.snapshots[i]);
    }
    const bool must_save = turn.resident->must_save;
    {
      const std::scoped_lock lock(mutex_);
      scheduler_.finish(*turn.resident, {turn.seconds, turn.has_results, turn.ended});
    }
    AnalysisJob job;
    const Turn heard = guarded(std::move(turn), [&](Turn&) {
      if (must_save) save_held();
      crew_.between_turns();
      if (!crew_.stop) job = crew_.next_analysis();
    });
    if (heard.failure) fail(heard.failure);
    return job;
  }

  Pass pass_;
  const Crew& crew_;
  Packer packer_;
  std::size_t turns_ = pass_.limits.threads;  ///< In the graph.
  std::mutex mutex_;                          ///< For all that follows.
  Scheduler scheduler_;
  unsigned requests_seen_ = checkpoint_requests;
  std::exception_ptr failure_;
};

}  // namespace

void run_pass(Pass pass, const Crew& crew) { Flow(std::move(pass), crew).run(); }

void request_checkpoints() { ++checkpoint_requests; }

}  // namespace fixscale
