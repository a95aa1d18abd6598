#include "options/config.hpp"
#include "options/values.hpp"
#include "support/command.hpp"

namespace fixscale::test {
namespace {

using testing::ElementsAre;

TEST(BadInput, GetsOneClearLineAndCreatesNothing) {
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--dim 2 --sizs 8", "unknown option --sizs; did you mean --sizes?"},
      {"--dim 2 --size 8", "did you mean --sizes?"},
      {"--dim 2 --sizes 0", "--sizes: 0 is too small; the smallest lattice is 3"},
      {"--dim 2 --sizes 8,2", "--sizes: 2 is too small"},
      {"--dim 2 --sizes -8", "--sizes: -8 is outside"},
      {"--dim 2 --sizes 8.5", "not a whole number"},
      {"--dim 2 --sizes 8,,16", "a value is missing"},
      {"--dim 2 --sizes 8 16", "unexpected word '16'"},
      {"--dim 2 --sizes --time 1s", "--sizes"},
      {"--dim 2 --sizes 8 --sizes 16", "--sizes is given twice"},
      {"--dim 3 --sizes 100000", "too large to fit in memory"},
      {"--dim 3 --sizes 512 --memory 100M", "L = 512 does not fit in memory"},
      {"--dim 6 --sizes 8", "--dim: 6 is not available"},
      {"--sizes 8", "--dim is missing"},
      {"", "holds no study to resume"},
      {"--dim 2 --measurements 1e4", "a new one needs --dim and --sizes"},
      {"--dim 2 --sizes auto --measurements 1e4", "no goal for single points"},
      {"--dim 2 --precision nu=0.1,chi=0.1", "no goal for single points"},
      {"--dim 2 --sizes auto --beta 0.4,0.5", "give one --beta"},
      {"--dim 2 --model blume-capel --time 1s", "--param D=VALUE is missing"},
      {"--dim 2 --sizes 8 --beta nan", "--beta: 'nan' is not a finite number"},
      {"--dim 2 --sizes 8 --beta -1", "--beta: -1 is not above 0"},
      {"--dim 2 --sizes 8 --beta 0,44", "looks like a decimal comma"},
      {"--dim 2 --sizes 8 --beta 1,5", "looks like a decimal comma"},
      {"--dim 2 --sizes 8 --beta 0,4:0,5:3", "write decimals with a point"},
      {"--dim 2 --sizes 8,16 --beta 0.1:0.9:99999", "a study holds 100000 at most"},
      {"--dim 2 --sizes 8 --model pots", "--model: pots is unknown"},
      {"--dim 2 --sizes 8 --update wolf", "--update: wolf is unknown"},
      {"--dim 2 --sizes 8 --model blume-capel", "--param D=VALUE is missing"},
      {"--dim 2 --sizes 8 --model blume-capel --param D=1",
       "--beta is missing: the critical point"},
      {"--dim 3 --sizes 8 --model diluted-ising --param p=1.2", "p=1.2 is out of range"},
      {"--dim 3 --sizes 8 --model diluted-ising --param p=0.8 --update wolff",
       "choose from auto, metropolis"},
      {"--dim 2 --sizes 8 --samples 10", "the ising model has no disorder"},
      {"--dim 2 --sizes 8 --param D=1", "has no parameter D"},
      {"--dim 2 --sizes 8 --measurements 1e30", "--measurements: 1e30 is outside"},
      {"--dim 2 --sizes 8 --precision xi=0.1", "--precision: xi is unknown"},
      {"--dim 2 --sizes 8 --precision chi=0", "no relative error"},
      {"--dim 2 --sizes 8 --time 5x", "is no duration"},
      {"--dim 2 --sizes 8 --time 10:00", "is not HH:MM:SS"},
      {"--dim 2 --sizes 8 --memory 100", "write 500M or 2G"},
      {"--dim 2 --sizes 8 --threads 0", "--threads: 0 is outside 1 to"},
      {"--config missing.ini", "cannot read missing.ini"}};
  for (const auto& [options, message] : cases) {
    const Reply reply = call("run", scratch / "s", options);
    EXPECT_EQ(reply.code, 2) << options;
    EXPECT_THAT(reply.err, HasSubstr(message));
    EXPECT_EQ(std::ranges::count(reply.err, '\n'), 1) << reply.err;
    EXPECT_FALSE(std::filesystem::exists(scratch / "s")) << options;
  }
}

TEST(BadInput, AFolderThatIsNoStudyIsLeftAlone) {
  const Scratch scratch;
  write_file(scratch / "thesis.tex", "text");
  for (const Path& path : {scratch / "", scratch / "thesis.tex"}) {
    for (const Reply& reply :
         {call("run", path, "--dim 2 --sizes 8"), call("query", path), call("status", path)}) {
      EXPECT_EQ(reply.code, 2);
      EXPECT_THAT(reply.err, HasSubstr("is no study"));
    }
  }
  EXPECT_FALSE(std::filesystem::exists(scratch / "shard-0.lock"));
  EXPECT_THAT(call("query", scratch / "nothing").err, HasSubstr("it does not exist"));
}

TEST(Help, EveryCommandHasItWithAnExample) {
  for (const std::string command : {"run", "status", "query", "fit", "report"}) {
    const Reply reply = call({command, "--help"});
    EXPECT_EQ(reply.code, 0);
    EXPECT_THAT(reply.out, HasSubstr("Example:\n  fixscale " + command));
    EXPECT_THAT(call({"--help"}).out, HasSubstr("  " + command));
  }
  EXPECT_THAT(call({"qurey"}).err, HasSubstr("did you mean query?"));
}

TEST(Values, ReadAsPeopleWriteThem) {
  EXPECT_EQ(parse_duration("90"), 90);
  EXPECT_EQ(parse_duration("1.5h"), 5400);
  EXPECT_EQ(parse_duration("01:02:03"), 3723);
  EXPECT_EQ(parse_duration("2-00:00:01"), 172'801);
  EXPECT_EQ(parse_memory("1.5 GiB"), 1.5 * (1 << 30));
  EXPECT_EQ(parse_count("18446744073709551615"), UINT64_MAX);
  EXPECT_THAT(parse_sizes("8:32:4"), ElementsAre(8, 16, 24, 32));
  EXPECT_THAT(parse_reals("0.4:0.5:6"), ElementsAre(0.4, 0.42, 0.44, 0.46, 0.48, 0.5));
  EXPECT_THAT(parse_reals("0.5, 1, 2.0"), ElementsAre(0.5, 1, 2));
}

std::string utf16(const std::string& text, bool little) {
  std::string bytes;
  for (const char letter : text) bytes += little ? std::string{letter, 0} : std::string{0, letter};
  return bytes;
}

TEST(Config, ReadsTheSameInEveryForm) {
  const Scratch scratch;
  const std::string clean =
      "dim = 2\nsizes = 4,6\nupdate = wolff\nmeasure-every = 2\nseed = 1\nmeasurements = 500\n";
  const std::string untidy =
      "; caf\xe9\r\n[Run]\r\n\tDIM=2 # square\r\nSizes: \"4, 6\"\r\nUpdate = 'Wolff' ; one\r\n\r\n"
      "Measure_Every\xc2\xa0= 2\r\n--seed = +1\r\nmeasurements = 5E2";
  const std::vector<std::string> forms{clean,
                                       "\xef\xbb\xbf" + clean,
                                       "\xff\xfe" + utf16(clean, true),
                                       "\xfe\xff" + utf16(clean, false),
                                       utf16(clean, true),
                                       untidy};
  run(scratch / "options",
      "--dim 2 --sizes 4,6 --update wolff --measure-every 2 --seed 1 --measurements 500");
  for (std::size_t i = 0; i < forms.size(); ++i) {
    write_file(scratch / "a.ini", forms[i]);
    run(scratch / std::to_string(i), "--config " + (scratch / "a.ini").string());
    EXPECT_EQ(numbers(scratch / std::to_string(i)), numbers(scratch / "options")) << i;
  }
  run(scratch / "wins", "--sizes 5 --config " + (scratch / "a.ini").string());
  EXPECT_EQ(query(scratch / "wins").size(), 1);
}

TEST(Config, NamesTheLineOfAFault) {
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases{
      {"dim = 2\r\n\r\nmesurements = 5",
       "line 3: unknown key mesurements; did you mean measurements?"},
      {"dim = 2\ndim = 3", "line 2: dim is given twice"},
      {"dim 2", "is not KEY = VALUE"},
      {"dim = 2\nsizes = 8;16", "'8;16' is not a finite number"},
      {"dim = 2\nsizes = 8\nbeta = 0,44", "decimal comma"},
      {std::string(kMaxConfigBytes + 1, '#'), "is longer than"}};
  for (const auto& [text, message] : cases) {
    write_file(scratch / "a.ini", text);
    const Reply reply = call("run", scratch / "s", "--config " + (scratch / "a.ini").string());
    EXPECT_EQ(reply.code, 2);
    EXPECT_THAT(reply.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace fixscale::test
