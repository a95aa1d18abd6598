#include "system/child.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <array>
#include <csignal>
#include <cstdint>
#include <cstring>

#include "system/descriptor.hpp"

namespace fixscale {

namespace {

/// Its length, then its bytes. A failure shows when the answer fails to come.
void send_message(int socket, const std::string& message) {
  const std::uint64_t length = message.size();
  const std::string bytes =
      std::string(reinterpret_cast<const char*>(&length), sizeof length) + message;
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::send(socket, &bytes[done], bytes.size() - done, MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return;
    if (count > 0) done += static_cast<std::size_t>(count);
  }
}

bool receive_bytes(int socket, char* bytes, std::size_t size, int milliseconds) {
  for (std::size_t done = 0; done < size;) {
    pollfd ready{socket, POLLIN, 0};
    ssize_t count = ::poll(&ready, 1, milliseconds);
    if (count > 0) count = ::recv(socket, bytes + done, size - done, 0);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    if (count > 0) done += static_cast<std::size_t>(count);
  }
  return true;
}

std::optional<std::string> receive_message(int socket, int milliseconds) {
  constexpr std::uint64_t kLongestMessage = 64 << 20;
  std::uint64_t length = 0;
  if (!receive_bytes(socket, reinterpret_cast<char*>(&length), sizeof length, milliseconds) ||
      length > kLongestMessage)
    return std::nullopt;
  std::string message(length, '\0');
  if (!receive_bytes(socket, message.data(), length, milliseconds)) return std::nullopt;
  return message;
}

// Signals to the process group are for the parent, which ends the child. A crash stays quiet.
[[noreturn]] void serve(int socket, const std::function<std::string(const std::string&)>& answer) {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  ::prctl(PR_SET_DUMPABLE, 0);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2}) std::signal(signal, SIG_IGN);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT}) std::signal(signal, SIG_DFL);
  ::dup2(::open("/dev/null", O_WRONLY), STDERR_FILENO);
  try {
    while (const std::optional<std::string> question = receive_message(socket, -1))
      send_message(socket, answer(*question));
  } catch (...) {
    ::_exit(1);
  }
  ::_exit(0);
}

}  // namespace

Child::Child(const std::function<std::string(const std::string&)>& answer) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail_to("start", "a child process");
  socket_ = ends[0];
  id_ = ::fork();
  ::close(ends[id_ == 0 ? 0 : 1]);
  if (id_ == 0) serve(ends[1], answer);
  if (id_ > 0) return;
  ::close(socket_);
  fail_to("start", "a child process");
}

Child::~Child() {
  // While its end is open it lives, so the id is still its own.
  if (pollfd ended{socket_, 0, 0}; ::poll(&ended, 1, 0) <= 0) ::kill(id_, SIGKILL);
  ::close(socket_);
  while (::waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<std::string> Child::ask(const std::string& question, int seconds) const {
  send_message(socket_, question);
  return receive_message(socket_, 1000 * seconds);
}

}  // namespace fixscale
