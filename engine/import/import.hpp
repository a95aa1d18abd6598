#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "evaluate/query.hpp"
#include "store/content/chain_record.hpp"

namespace fixscale {

/// Where imported data come from.
struct Origin {
  std::string name;
  std::uint64_t key = 0;  ///< The same for the same file, by whichever path; 0 if there is no file.
};

/// One replica's measurements from another program, on their way into a study.
///
/// Its first rows give it an identity, which becomes the number of its chain. So the same data are
/// known again in any notation, when they have grown, and in a merge.
class Import {
 public:
  static constexpr std::size_t kBlocks = 1024;

  /// Throws InputError for a point or a schema that cannot be stored.
  Import(const Point& point, const Schema& schema, const Origin& origin,
         std::size_t blocks = kBlocks);

  /// Takes the rows as they were read, those to be skipped included, until `is_identified`.
  void identify(std::span<const double> rows, std::size_t width);
  [[nodiscard]] bool is_identified() const;
  /// A row x primary table. Throws InputError for a value that is not finite or too large.
  void add(std::span<const double> primaries);
  void set_warnings(std::vector<std::string> warnings) { record_.warnings = std::move(warnings); }
  /// Frees what only further rows need.
  void close();

  [[nodiscard]] const Point& point() const { return record_.point; }
  [[nodiscard]] const Schema& schema() const { return record_.schema; }
  [[nodiscard]] std::uint64_t identity() const { return record_.key.chain; }
  [[nodiscard]] std::uint64_t measurements() const;
  /// With all rows so far.
  [[nodiscard]] ChainRecord record() const;
  /// Of these data alone.
  [[nodiscard]] PointResults results(const Request& request) const;

  /// The study that holds it; its identity is then final.
  std::optional<std::filesystem::path> stored_in;

 private:
  ChainRecord record_;
  std::vector<double> last_row_;
  std::uint64_t rows_ = 0;
  int changes_ = 0;
  std::vector<double> waiting_;  ///< The rows of the next run.
};

}  // namespace fixscale
