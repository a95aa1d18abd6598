#include <boost/algorithm/string/replace.hpp>

#include "support/command.hpp"
#include "support/magnets.hpp"

namespace fixscale::test {
namespace {

template <class Save>
Reply describe_files(const Files& files, const std::string& options, const Save& save) {
  const Scratch scratch;
  for (const auto& [name, text] : files) write_file(scratch / name, save(text));
  return call("describe", scratch / main_file(files), options);
}

TEST(Describe, ReadsFilesSavedOnWindowsAlike) {
  const auto with_returns = [](const std::string& text) {
    return boost::replace_all_copy(boost::replace_all_copy(text, "\n", "\r\n"), "./", ".\\");
  };
  const auto with_a_mark = [&](const std::string& text) {
    return "\xef\xbb\xbf" + with_returns(text);
  };
  const auto as_utf16 = [&](const std::string& text) {
    std::string wide = "\xff\xfe";
    for (const char letter : with_returns(text)) wide += std::string{letter, '\0'};
    return wide;
  };
  for (const Files& files : MadeUpMagnet::with_every_term().in_each_format()) {
    const Reply plain = describe_files(files, "--format cell", std::identity());
    ASSERT_THAT(plain.out, HasSubstr("tensor="));
    EXPECT_EQ(describe_files(files, "--format cell", with_a_mark).out, plain.out);
    EXPECT_EQ(describe_files(files, "--format cell", as_utf16).out, plain.out);
    EXPECT_EQ(describe_files({{"again.cell", plain.out}}, "--format cell", std::identity()).out,
              plain.out);
  }
}

TEST(Describe, SaysWhatItHasUnderstood) {
  const Files files = MadeUpMagnet::simple_cubic(-10).tb2j();
  const Json json = Json::parse(describe_files(files, "--format json", std::identity()).out);
  EXPECT_EQ(json["format"], "TB2J");
  EXPECT_EQ(json["units"]["energy"], "meV");
  EXPECT_EQ(json["sites"].size(), 1);
  EXPECT_EQ(json["wave_vector"], Json({0.5, 0.5, 0.5}));
  EXPECT_NEAR(json["mean_field_T_c"], 60.0 / 3 * 11.604518, 1e-4);
  EXPECT_GT(json["cost"]["seconds_per_update"], 0);
  EXPECT_THAT(describe_files(files, "", std::identity()).out, HasSubstr("The spins are classical"));
}

TEST(Describe, NamesWhatIsMissing) {
  Files files = MadeUpMagnet::simple_cubic(10).uppasd();
  EXPECT_THAT(describe_files(files, "--drop dmi", std::identity()).err,
              HasSubstr("no term dmi; choose from"));
  files.erase("jfile");
  const Reply reply = describe_files(files, "", std::identity());
  EXPECT_EQ(reply.code, 2);
  EXPECT_THAT(reply.err, HasSubstr("jfile, which is no file"));
  EXPECT_THAT(describe_files({{"POSCAR", "iron\n1.0\n"}}, "", std::identity()).err,
              HasSubstr("TB2J's exchange.out"));
}

}  // namespace
}  // namespace fixscale::test
