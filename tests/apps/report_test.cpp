#include <fmt/format.h>

#include "output/text.hpp"
#include "support/process.hpp"

namespace fixscale::test {
namespace {

TEST(Report, IsSelfContainedAndAgreesWithTheOtherCommands) {
  const Scratch scratch;
  const Path study = scratch / "<script>alert(1)&";
  run(study, "--dim 2 --sizes 6,8,12,16,24 --measurements 1e5 --seed 1 --chains 2");
  ASSERT_EQ(call("report", study, "-o " + (scratch / "r.html").string()).code, 0);
  const std::string html = read_file(scratch / "r.html");
  const Json nu = ask("fit", study)["series"][0]["nu"];
  const std::string shown = format_estimate({nu["value"], nu["error"], {}, {}});
  for (const std::string& part : std::vector<std::string>{
           shown, "Gain in CPU time", "combination λ", "Rxi with its error band",
           "Data collapse of U4", "Residuals of the fit", "ν against the smallest size",
           "chi at βc", "<td>exact</td>", "Error against block size", "Save as SVG", "Warnings",
           "--seed 1"}) {
    EXPECT_TRUE(html.find(part) != std::string::npos) << part;
  }
  for (const Json& point : query(study)) {
    const Json& chi = point["fixed"]["chi"];
    EXPECT_TRUE(html.find(format_estimate({chi["value"], chi["error"], {}, {}})) !=
                std::string::npos)
        << point["L"];
  }
  for (const char* part : {"<script>alert", "src=", "https:", "nan,", ",nan", "inf,"}) {
    EXPECT_TRUE(html.find(part) == std::string::npos) << part;
  }
  EXPECT_THAT(call("fit", study).out, HasSubstr(shown));
  EXPECT_THAT(call("fit", study, "--format latex").out, HasSubstr("$" + shown + "$"));
  EXPECT_THAT(call("fit", study, "--format csv").out,
              HasSubstr(fmt::format(",nu,{},", nu["value"].get<double>())));
}

TEST(Report, WorksOnARunningStudyWithOneSize) {
  const Scratch scratch;
  const Process writer(
      words_of("run", scratch / "s",
               "--dim 2 --sizes 8 --beta 0.44,30.0 --time 1h --checkpoint-every 50ms"));
  wait_for_data(scratch / "s");
  ASSERT_EQ(call("report", scratch / "s", "-o " + (scratch / "r.html").string()).code, 0);
  const std::string html = read_file(scratch / "r.html");
  EXPECT_THAT(html, HasSubstr("running"));
  EXPECT_THAT(html, HasSubstr("needs results near beta_c at 4 sizes"));
  EXPECT_TRUE(ask("fit", scratch / "s")["series"][0].at("nu").is_null());
  EXPECT_EQ(call("report", scratch / "s", "-o " + (scratch / "no/r.html").string()).code, 2);
}

}  // namespace
}  // namespace fixscale::test
