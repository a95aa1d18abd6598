#include "import/store_imports.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>

#include "store/import_ledger.hpp"
#include "system/machine.hpp"

namespace fixscale {

namespace {

/// What storing would change. It only reads.
struct Change {
  Change(const Shard& shard, const std::vector<Import*>& imports, bool replace) : ledger(shard) {
    for (const Import* one : imports) {
      const auto stored = one->chain_in.find(shard.study);
      const std::uint64_t place = ImportLedger::place_of(one->head.point);
      const ImportEntry* const own =
          stored == one->chain_in.end() ? nullptr : ledger.find(place, stored->second);
      is_new.push_back(own == nullptr || own->replaced);
      entries.push_back(
          {place, is_new.back() ? one->print().hash : own->chain, false, one->print()});
      if (!replace) continue;
      for (const ImportEntry& old : ledger.superseded_by(one->head.point, one->print())) {
        if (ledger.find(old.place, old.chain)->replaced ||
            (!is_new.back() && old.chain == entries.back().chain))
          continue;
        ledger.replace(old.place, old.chain);
        ++replaced;
      }
    }
    std::map<std::pair<std::uint64_t, std::uint64_t>, const Import*> of_this_call;
    for (std::size_t i = 0; i < imports.size(); ++i) {
      const ChainRecord& record = imports[i]->head;
      ImportEntry& entry = entries[i];
      for (const ImportEntry& old : ledger.holding(record.point, entry.print)) {
        if (!is_new[i] && old.chain == entry.chain) continue;
        const auto twin = of_this_call.find({old.place, old.chain});
        const bool is_twin = twin != of_this_call.end();
        throw InputError(fmt::format(
            "the data {} {} {}, at {}; {}", record.method,
            entry.print.names.empty() ? "are" : "have a quantity that is",
            is_twin ? "the same as in those " + twin->second->head.method : "in the study already",
            format_place(ledger.point_of(old)),
            is_twin ? "leave one out" : "give --replace to replace them"));
      }
      while (is_new[i] && ledger.find(entry.place, entry.chain) != nullptr) ++entry.chain;
      of_this_call.emplace(std::pair(entry.place, entry.chain), imports[i]);
      try {
        ledger.list(record.point, record.schema, entry);
      } catch (const InputError& error) {
        throw InputError(fmt::format("the data {}: {}", record.method, error.what()));
      }
    }
  }

  ImportLedger ledger;
  std::vector<ImportEntry> entries;
  std::vector<bool> is_new;
  std::size_t replaced = 0;
};

}  // namespace

std::size_t store_imports(const std::filesystem::path& study, const std::vector<Import*>& imports,
                          const std::string& command, bool replace, const Patience& patience) {
  const Shard shard{study, Shard::kImported, 0};
  // Bad input is refused before a study is created.
  if (find_shards(study).empty()) static_cast<void>(Change(shard, imports, replace));
  const ShardLock lock(shard, ShardLock::Use::edit, patience);
  Change change(shard, imports, replace);
  if (std::ranges::count(change.is_new, false) == 0)
    change.ledger.manifest.add_call(command, describe_processor());
  lock.confirm();
  change.ledger.prepare();
  tbb::parallel_for(std::size_t{0}, imports.size(), [&](std::size_t i) {
    if (patience.has_ended && patience.has_ended()) throw GaveUpWaiting("stopped");
    ChainRecord record = imports[i]->record();
    record.key.chain = change.entries[i].chain;
    write_chain(shard.chain_file(record.point, record.key.chain), {&record, 1});
  });
  lock.confirm();
  change.ledger.commit();
  for (std::size_t i = 0; i < imports.size(); ++i)
    imports[i]->chain_in[study] = change.entries[i].chain;
  return change.replaced;
}

}  // namespace fixscale
