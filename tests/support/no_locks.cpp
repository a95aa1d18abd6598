// Preloaded into the command, this makes the file system one without locks and the machine another
// node. LOCKS=fail is Lustre's noflock, and LOCKS=local its localflock as two nodes see it.

#include <dlfcn.h>
#include <fcntl.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <string_view>

extern "C" int without_locks(int file, int command, ...) __asm__("fcntl");
extern "C" int node_name(char* name, std::size_t length) __asm__("gethostname");

int without_locks(int file, int command, ...) {
  std::va_list rest;
  va_start(rest, command);
  void* const argument = va_arg(rest, void*);
  va_end(rest);
  if (command != F_OFD_SETLK && command != F_OFD_SETLKW && command != F_OFD_GETLK) {
    return reinterpret_cast<decltype(&fcntl)>(dlsym(RTLD_NEXT, "fcntl"))(file, command, argument);
  }
  if (std::string_view(std::getenv("LOCKS")) == "fail") {
    errno = ENOSYS;
    return -1;
  }
  if (command == F_OFD_GETLK) static_cast<struct flock*>(argument)->l_type = F_UNLCK;
  return 0;
}

int node_name(char* name, std::size_t length) {
  std::snprintf(name, length, "node%s", std::getenv("NODE"));
  return 0;
}
