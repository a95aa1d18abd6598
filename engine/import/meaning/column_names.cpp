#include "import/meaning/column_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <boost/algorithm/string.hpp>

#include "fixscale/internal/words.hpp"

namespace fixscale {

std::string plain_name(const std::string& name) {
  const bool has_unit =
      name.ends_with(']') || (name.ends_with(')') && name.find(" (") != std::string::npos);
  std::string word(
      trim(std::string_view(name).substr(0, has_unit ? name.find_first_of("[(") : name.size())));
  if (word.starts_with('<') && word.ends_with('>')) word = word.substr(1, word.size() - 2);
  static const Named<std::string> greek{
      {"α", "alpha"}, {"β", "beta"},  {"γ", "gamma"},   {"δ", "delta"},  {"ε", "epsilon"},
      {"η", "eta"},   {"θ", "theta"}, {"κ", "kappa"},   {"λ", "lambda"}, {"μ", "mu"},
      {"ν", "nu"},    {"ξ", "xi"},    {"ρ", "rho"},     {"σ", "sigma"},  {"τ", "tau"},
      {"φ", "phi"},   {"χ", "chi"},   {"ψ", "psi"},     {"ω", "omega"},  {"Γ", "Gamma"},
      {"Δ", "Delta"}, {"Π", "Pi"},    {"Υ", "Upsilon"}, {"²", "2"},      {"⁴", "4"}};
  if (std::ranges::any_of(word, [](char letter) { return (letter & 0x80) != 0; })) {
    for (const auto& [letter, spelled] : greek) boost::replace_all(word, letter, spelled);
  }
  return word;
}

bool is_usual(Usual meaning, const std::string& name) {
  // In the order of `Usual`. A word with a star fits all that begin with it.
  static const std::vector<std::string> usual{
      ",e,energy,ene,etot,",
      ",m,mag,magn,magnetization,magnetisation,",
      ",|m|,absm,abs_m,m_abs,mabs,absmagnetization,|magnetization|,",
      ",f,",
      ",L,lx,ls,sizes,lattice size,lattice_size,system l,lattice l,",
      ",ly,lz,",
      ",sites,nsites,n_sites,num_sites,nspins,n_spins,volume,",
      ",T,Ts,temp,temps,temperature,temperatures,kt,kbt,k_bt,",
      ",beta,betas,1/t,inverse temperature,inverse_temperature,",
      ",dim,dimension,",
      ",D,delta,h,hx,hz,field,j,j1,j2,j3,jz,jx,k,p,q,g,mu,lambda,kappa,alpha,gamma,",
      ",replica,rep,replica_id,chain,walker,",
      ",step,steps,sweep,mcs,iter,iteration,",
      (",t,i,n,id,seed*,run*,rep*,step*,sweep*,mcs*,iter*,tim*,elapsed*,cpu*,date*,acc*,bin,"
       "bins,binsize,block*,sample*,trial*,count*,therm*,meas*,rate*,progress*,index,pid,"
       "task*,n_*,num*,nmeas*,nsw*,nsa*,"),
      ",chi,sus,susc,susceptibility,",
      ",c,cv,c_v,heat,specific_heat,specificheat,specific heat,heat_capacity,",
      (",u,u4,u6,ul,u_l,b,q,g,r,binder,binderratio,binder_ratio,binder_cumulant,cumulant,"
       "rxi,r_xi,xi/l,xi_l,rz,"),
      ",err,error,errs,errors,sigma,stderr,se,sem,unc,uncertainty,"};
  const std::string& words = usual[static_cast<std::size_t>(meaning)];
  const std::string exact = plain_name(name);
  const std::string word = "," + lower_case(exact);
  if (exact.empty() || exact.size() > 64) return false;
  for (std::size_t length = 2; length <= word.size(); ++length) {
    if (words.find(word.substr(0, length) + '*') != words.npos) return true;
  }
  return words.find(word + ',') != words.npos || words.find("," + exact + ',') != words.npos;
}

bool is_power_of(Usual base, char power, const std::string& name) {
  std::string word = plain_name(name);
  if (!word.ends_with(power)) return false;
  word.pop_back();
  return is_usual(base, boost::trim_right_copy_if(word, boost::is_any_of("^*")));
}

bool same_name(const std::string& a, const std::string& b) {
  return lower_case(plain_name(a)) == lower_case(plain_name(b));
}

bool is_wanted(const ColumnOptions& requested, const std::string& name) {
  std::string texts;
  for (const auto& given : {requested.energy, requested.magnetization, requested.mode}) {
    if (given && same_name(*given, name)) return true;
    texts += given.value_or("") + " ";
  }
  for (const auto& [primary, formula] : requested.primaries) texts += formula + " ";
  std::vector<std::string> words;
  boost::split(words, texts, boost::is_any_of(" +-*/^(),"));
  using enum Usual;
  return (!name.empty() && std::ranges::count(words, name) > 0) ||
         is_power_of(magnetization, '2', name) || is_power_of(magnetization, '4', name) ||
         std::ranges::any_of(
             std::array{energy, magnetization, abs_magnetization, mode, susceptibility},
             [&](Usual meaning) { return is_usual(meaning, name); });
}

std::optional<std::size_t> only_column(const Header& header, const std::string& purpose,
                                       const NameTest& passes) {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < header.width(); ++column) {
    if (header.columns[column].name.empty() || !passes(header.columns[column].name)) continue;
    if (found) {
      throw InputError(fmt::format("{}: both {} and {} fit; choose one by its number", purpose,
                                   describe_column(header, *found),
                                   describe_column(header, column)));
    }
    found = column;
  }
  return found;
}

std::optional<std::size_t> find_column(const Header& header, const std::string& purpose,
                                       const std::string& given) {
  if (const auto exact =
          only_column(header, purpose, [&](const auto& name) { return name == given; }))
    return exact;
  const std::string digits = given.substr(given.starts_with('c') ? 1 : 0);
  if (digits.empty() || digits.size() > 8 || !boost::all(digits, boost::is_digit()))
    return only_column(header, purpose, [&](const auto& name) { return same_name(name, given); });
  const std::size_t column = std::stoul(digits) - 1;
  return column < header.width() ? std::optional(column) : std::nullopt;
}

std::size_t require_column(const Header& header, const std::string& purpose,
                           const std::string& given) {
  if (const std::optional<std::size_t> column = find_column(header, purpose, given)) return *column;
  throw InputError(
      fmt::format("{}: there is no column {}; {}", purpose, given, list_columns(header)));
}

std::string list_columns(const Header& header) {
  constexpr std::size_t kMostListed = 40;
  std::vector<std::string> names;
  for (const Column& column : header.columns) {
    if (!column.name.empty() && names.size() <= kMostListed)
      names.push_back(names.size() < kMostListed ? column.name : "...");
  }
  std::string text =
      names.empty()
          ? fmt::format("there is no header, so choose by number from 1 to {}, or give --columns",
                        header.width())
          : fmt::format("the columns are {}, or 1 to {}", fmt::join(names, ", "), header.width());
  for (std::size_t k = 0; k < std::min(header.left_out.size(), kMostListed); ++k)
    text += fmt::format("; {} {}", header.left_out[k].first, header.left_out[k].second);
  return text;
}

std::string describe_column(const Header& header, std::size_t column) {
  const std::string& name = header.columns[column].name;
  return fmt::format("column {}{}", column + 1, name.empty() ? "" : " (" + name + ")");
}

std::string handle_of(const Header& header, std::size_t column) {
  const std::string& name = header.columns[column].name;
  return name.empty() ? std::to_string(column + 1) : name;
}

}  // namespace fixscale
