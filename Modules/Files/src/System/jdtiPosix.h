#ifndef jdtiPosix_h
#define jdtiPosix_h

#include "System/jdtiSystem.h"

#include <cerrno>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace jdti::core
{

/** A full quota counts as a full disk. */
inline std::error_code
ErrorOf(int code)
{
  return { code == EDQUOT ? ENOSPC : code, std::generic_category() };
}

/** For the call that has just failed. */
[[noreturn]] inline void
ThrowSystemError(const std::string & name, const char * action)
{
  const std::error_code code = ErrorOf(errno);
  ThrowSystemError(name, action, code);
}

inline FileIdentity
IdentityOf(const struct stat & status)
{
  return { status.st_dev, status.st_ino };
}

/** The path through which a file with no name can be given one. */
inline std::string
LinkTo(int descriptor)
{
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/** Sets `path` only if the file needed a name. */
File
CreateTemporary(const std::string & folder, const std::string & name, mode_t mode, std::string & path);

} // namespace jdti::core

#endif
