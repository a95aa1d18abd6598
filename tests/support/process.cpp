#include "support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

namespace fixscale::test {

Process::Process(const std::vector<std::string>& words, const std::string& shell_prefix) {
  std::vector<std::string> all{"/bin/sh", "-c", shell_prefix + R"( exec "$0" "$@")",
                               FIXSCALE_COMMAND};
  all.insert(all.end(), words.begin(), words.end());
  std::vector<char*> pointers(all.size() + 1);
  std::ranges::transform(all, pointers.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, 1, (output_ / "out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, 2, (output_ / "err").c_str(), O_WRONLY | O_CREAT, 0600);
  // The test may itself run under nohup.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawn(&id_, pointers[0], &files, &attributes, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::runtime_error("cannot start the command");
}

Process::~Process() {
  send(SIGKILL);
  reap();
}

void Process::send(int signal) const {
  if (code_ < 0) ::kill(id_, signal);
}

void Process::reap() {
  int status = 0;
  if (code_ < 0 && ::waitpid(id_, &status, 0) == id_) {
    code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
}

Reply Process::wait() {
  reap();
  return {code_, read_file(output_ / "out"), read_file(output_ / "err")};
}

void wait_until(const std::function<bool()>& condition) {
  for (int tries = 0; !condition(); ++tries) {
    if (tries == 30'000) throw std::runtime_error("waited in vain");
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

long measurements_seen(const std::string& progress) {
  const std::string whole = progress.substr(0, progress.rfind('\n') + 1);
  const std::size_t last = whole.rfind(R"({"schema":1,"elapsed")");
  if (last == std::string::npos) return 0;
  const Json report = Json::parse(whole.substr(last, whole.find('\n', last) - last));
  long total = 0;
  for (const Json& point : report["points"]) total += point["measurements"].get<long>();
  return total;
}

void wait_for_data(const Path& study) {
  wait_until([&] {
    const Reply reply = call("status", study, "--format json");
    if (reply.code != 0) return false;
    const Json points = Json::parse(reply.out)["points"];
    return std::ranges::all_of(points, [](const Json& point) { return point["measurements"] > 0; });
  });
}

}  // namespace fixscale::test
