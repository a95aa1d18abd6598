#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <random>

#include "fixscale/errors.hpp"
#include "import/table/table_reader.hpp"
#include "support/command.hpp"

namespace fixscale::test {
namespace {

struct Measurement {
  int energy, magnetization;
  double mode;
};

/// The modes are multiples of 1/8, which every notation below writes exactly.
std::vector<Measurement> measurements() {
  std::mt19937 random(1);
  std::vector<Measurement> all(300);
  for (Measurement& one : all) {
    one = {-4 * static_cast<int>(12 + random() % 20), 2 * static_cast<int>(random() % 65) - 64,
           static_cast<double>(random() % 4000) / 8};
  }
  return all;
}

/// `row` formats E, M, F and the row's number. `between` comes before every 70th row.
std::string table(const std::string& head, const std::string& row,
                  const std::string& between = "") {
  std::string text = head;
  int number = 0;
  for (const auto& [energy, magnetization, mode] : measurements()) {
    if (++number % 70 == 0) text += between;
    text += fmt::format(fmt::runtime(row), static_cast<double>(energy),
                        static_cast<double>(magnetization), mode, number);
  }
  return text;
}

std::string clean_table() { return table("E M F\n", "{} {} {}\n"); }

std::string replaced(std::string text, char from, char to) {
  std::ranges::replace(text, from, to);
  return text;
}

std::string widened(const std::string& text, bool little, const std::string& mark) {
  std::string wide = mark;
  for (const char letter : text)
    wide += little ? std::string{letter, '\0'} : std::string{'\0', letter};
  return wide;
}

class Tables : public testing::Test {
 protected:
  Reply ingest(const std::string& text, const std::string& options = "") {
    study = scratch / std::to_string(++calls);
    write_file(file, text);
    std::vector<std::string> words =
        words_of("ingest", study, "--dim 2 --size 8 --beta 0.44 " + options);
    words.push_back(file);
    return call(words);
  }
  std::string gzipped(const std::string& text) {
    gzFile packed = gzopen(file.c_str(), "wb");
    gzwrite(packed, text.data(), static_cast<unsigned>(text.size()));
    gzclose(packed);
    return read_file(file);
  }
  Json result_of(const std::string& text, const std::string& options = "") {
    const Reply reply = ingest(text, options);
    return reply.code == 0 ? query(study)[0]["standard"] : Json(reply.err);
  }

  Scratch scratch;
  Path file = scratch / "my run 1.dat";
  Path study;
  int calls = 0;
};

TEST_F(Tables, ReadAlikeInEveryForm) {
  const std::string clean = clean_table();
  const std::string by_number = "--energy 1 --magnetization 2 --mode 3";
  const std::vector<std::array<std::string, 3>> forms{
      {"tabs", table("E\tM\tF\n", "{}\t{}\t{}\n")},
      {"tabs and spaces", table("  E \t M\t\tF\n", " {:8}\t {}\t\t{} \n")},
      {"commas", table("energy,mag,F\n", "{},{},{}\n")},
      {"commas and spaces", table("E, M, F\n", "{}, {}, {}\n")},
      {"semicolons", replaced(table("E;M;F\n", "{:.1f};{};{}\n"), '.', ',')},
      {"decimal commas between tabs",
       replaced(table("E\tM\tF\n", "{:.1f}\t{:.1f}\t{:.3f}\n"), '.', ',')},
      {"quotes", table("\"E\",\"M\",\"F\"\n", "\"{}\",\"{}\",\"{}\"\n")},
      {"trailing separators", table("E;M;F;\n", "{};{};{};\n", ";;;\n")},
      {"no header", table("", "{} {} {}\n"), by_number},
      {"NumPy", table("# E M F\n", "{:.18e} {:.18e} {:.18e}\n")},
      {"NumPy with commas", table("# E M F\n# written by hand\n", "{},{},{}\n")},
      {"pandas without names", table("0,1,2\n", "{},{},{}\n"), by_number},
      {"a labelled header", table("# columns: E M F\n", "{} {} {}\n")},
      {"titles", table("Ising run 3 of 8\n8 0.44\n\nE M F\n", "{} {} {}\n")},
      {"comments",
       table("% first\nE M F # names\n", "{} {} {} % fine\n", "# 1 2 3\n  % again\n\n \t\n")},
      {"a restart", table("Run 1\nE M F\n", "{} {} {}\n", "Run 1\nE  M  F\n")},
      {"other columns",
       table("step,note,F,Energy [J],M,spare\n", "{3:06},\"a, \"\"b\"\"\",{2},{0},{1},nan\n")},
      {"text with blanks", table("when\tE\tM\tF\n", "day {3} noon\t{0}\t{1}\t{2}\n")},
      {"empty cells", table("E\tnote\tM\tF\n", "{}\t\t{}\t{}\n")},
      {"chosen names", table("H phi G\n", "{} {} {}\n"), "--energy h --magnetization phi --mode G"},
      {"Fortran",
       "i E M F\n" + replaced(table("", "{3:05} {0:+.6E} {1:+.6E} {2:+.6E}\n"), 'E', 'D')},
      {"CRLF", table("E M F\r\n", "{} {} {}\r\n")},
      {"CR", replaced(clean, '\n', '\r')},
      {"a byte-order mark", "\xef\xbb\xbf" + clean},
      {"UTF-16", widened(clean, true, "\xff\xfe")},
      {"big-endian UTF-16", widened(clean, false, "\xfe\xff")},
      {"Latin-1",
       table("# Gr\xf6\xdf"
             "e\n\xc9nergie M F\n",
             "{} {} {}\n"),
       "--energy \xc3\x89nergie"},
      {"gzip", gzipped(clean)},
      {"appended gzip", gzipped(clean.substr(0, 999)) + gzipped(clean.substr(999))},
      {"gzip with padding", gzipped(clean) + std::string(1000, '\0')},
      {"a last column that is mostly empty",
       table("E,M,F,rate\n", "{},{},{},\n").insert(11, "0,0,0,0.5\n"), "--skip 1"},
      {"a first row with bad unused cells",
       "a b c d E M F\n- - - - 0 0 0\n" + table("", "{3} {3} {3} {3} {0} {1} {2}\n"), "--skip 1"},
      {"R", table("\"E\" \"M\" \"F\"\n", "\"{3}\" {0} {1} {2}\n")},
      {"R with an empty last column", table("\"E\",\"M\",\"F\",\"x\"\n", "\"{3}\",{0},{1},{2},\n")},
      {"pandas' to_string", table("    E  M  F\n", "{3} {0} {1} {2}\n")},
      {"named columns", table("", "{} {} {}\n"), "--columns E,M,F"},
      {"the point in the header",
       table("# L = 8, T: 2.27273; critical beta = 0.4407\nE M F\n", "{} {} {}\n", "# L=8\n")},
      {"the point in columns", table("L beta E M F T\n", "8 0.44 {} {} {} {}\n")},
      {"formulas", table("H m G\n", "{} {} {}\n"),
       "--energy=-(-H) --magnetization c2*V/64 --mode G+0"},
      {"no last line end", table("E M F", "\n{} {} {:.3f}")},
      {"no last line end after a known number",
       "E M F\n0 0 " + clean.substr(clean.rfind(' ') + 1) + clean.substr(6, clean.size() - 7),
       "--skip 1"},
      {"per site",
       "E M F\n" +
           [] {
             std::string rows;
             for (const auto& [e, m, f] : measurements())
               rows += fmt::format("{} {} {}\n", e / 64.0, m / 64.0, f / 64);
             return rows;
           }(),
       "--per-site"},
      {"skipped rows", "E M F\n0 0 0\n-4 2 1\n" + clean.substr(6), "--skip 2"}};
  const Json expected = result_of(clean);
  double m2 = 0;
  for (const Measurement& one : measurements()) m2 += one.magnetization * one.magnetization;
  ASSERT_DOUBLE_EQ(expected["chi"]["value"], m2 / 300 / 64);
  for (const auto& [name, text, options] : forms)
    EXPECT_EQ(result_of(text, options), expected) << name;
}

TEST_F(Tables, LoseOnlyALastLineThatIsCutOff) {
  const Json expected = result_of(clean_table());
  for (const std::string& end : std::vector<std::string>{
           "-80", "-80 4", "-80 4\n", "-80 44 12.", "-80 44 1.5e", std::string("-80 4\0\0", 7)}) {
    EXPECT_THAT(ingest(clean_table() + end).err,
                testing::AllOf(HasSubstr("line 302"), HasSubstr("dropped")))
        << end;
    EXPECT_EQ(query(study)[0]["standard"], expected);
  }
}

TEST_F(Tables, AreRefusedWithThePlaceOfTheFault) {
  const auto with = [](const std::string& line) {
    return table("E M F\n", "{} {} {}\n", line + "\n");
  };
  const std::vector<std::array<std::string, 3>> cases{
      {with("-80 NaN 3"), "my run 1.dat, line 71, column 2: 'NaN'"},
      {with("-80 4 ****"), "line 71, column 3: '****'"},
      {with("#DIV/0! 4 3"), "line 71, column 1"},
      {with("-80 4 1e999"), "line 71, column 3"},
      {with("-80 4"), "line 71, column 3: the row has 2 cells instead of 3"},
      {with("-80 4 3 7"), "line 71, column 4"},
      {with("# M E F"), "another order"},
      {with("-80 1e30 4"), "the limit is"},
      {"E M F\n-80 4\n" + clean_table().substr(6), "line 2, column 3"},
      {"E M F\n-80 x 4\n" + clean_table().substr(6), "line 2, column 2"},
      {clean_table() + "-80 4 nan\n", "line 302, column 3"},
      {"E;M;F\n-1.024;4;1,5\n-80;4;2,5\n", "is ambiguous"},
      {std::string(1'000'000, '1'), "line 1 is longer than 65536 bytes"},
      {std::string("\x89HDF\0\0\0\n", 8), "binary data"},
      {gzipped(clean_table()).substr(0, 500), "end too early"},
      {"", "has no rows of numbers"},
      {table("", "{} {} {}\n"), "there is no header"},
      {table("E energy M\n", "{} {} {}\n"), "both column 1 (E) and column 2 (energy)"},
      {clean_table(), "there is no column 0", "--energy 0"},
      {clean_table(), "there is no column 0", "--magnetization 0"},
      {clean_table(), "in use already", "--energy 2"},
      {clean_table(), "leaves none", "--skip 300"},
      {clean_table(), "cannot name a model", "--model ../up"},
      {clean_table(), "m3 is unknown", "--coupling Q=m3"},
      {clean_table(), "there is no column G", "--primary g=G^2"}};
  for (const auto& [text, message, options] : cases) {
    const Reply reply = ingest(text, options);
    EXPECT_EQ(reply.code, 2) << message;
    EXPECT_THAT(reply.err, HasSubstr(message));
    EXPECT_FALSE(std::filesystem::exists(study));
  }
}

TEST(TableReader, GivesTheSameRowsAndLinesInPiecesOfAnySize) {
  const std::string text =
      widened(table("E M F\r\n", "{} {} {:.12f}\r\n") + "1 2 x\r\n", true, "\xff\xfe");
  for (const std::size_t piece : {1U, 2U, 7U, 30'000U}) {
    std::array<int, 2> pipe{};
    ASSERT_EQ(::pipe(pipe.data()), 0);
    TableReader reader(fmt::format("/dev/fd/{}", pipe[0]), [](const std::string&) { return true; });
    std::size_t at = 0;
    const auto send = [&] {
      const std::string part =
          text.substr(std::min(std::exchange(at, at + piece), text.size()), piece);
      ASSERT_EQ(::write(pipe[1], part.data(), part.size()), std::ssize(part));
    };
    Piece read_so_far;
    const auto read = [&] {
      for (send(); !reader.open(); send()) {
      }
      reader.select({{2}, 1});
      for (send(); reader.read(read_so_far); send()) {
      }
    };
    EXPECT_THAT(read, testing::ThrowsMessage<InputError>(HasSubstr("line 302,")));
    EXPECT_TRUE(std::ranges::equal(read_so_far.rows, measurements(), {}, {}, &Measurement::mode));
    for (const int end : pipe) ::close(end);
  }
}

}  // namespace
}  // namespace fixscale::test
