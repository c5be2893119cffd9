#ifndef _WIN32

#  include "System/jdtiPosix.h"

#  include <cstdlib>

#  include <sys/resource.h>
#  include <sys/statvfs.h>
#  ifdef __linux__
#    include <sys/syscall.h>
#  endif

namespace jdti::core
{
namespace
{

/** Past this limit the system sends a signal, and the process would end with no message. */
void
CheckSizeLimit(const std::string & name, Index bytes)
{
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
      static_cast<rlim_t>(bytes) > limit.rlim_cur)
  {
    ThrowSystemError(name, "cannot write past the file size limit (ulimit -f)", ErrorOf(EFBIG));
  }
}

/** -1 where the system or the disk has no such files, or they could not be named later. */
int
OpenNameless([[maybe_unused]] const std::string & folder, [[maybe_unused]] mode_t mode)
{
#  ifdef O_TMPFILE
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  if (descriptor < 0 || access(LinkTo(descriptor).c_str(), F_OK) == 0)
  {
    return descriptor;
  }
  close(descriptor);
#  endif
  return -1;
}

} // namespace

File
CreateTemporary(const std::string & folder, const std::string & name, mode_t mode, std::string & path)
{
  int descriptor = OpenNameless(folder, mode);
  if (descriptor < 0)
  {
    path = CreateHidden(folder, name, [&](const std::string & candidate) {
      descriptor = open(candidate.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
      return ErrorOf(descriptor < 0 ? errno : 0);
    });
  }
  return { descriptor, name };
}

File::~File()
{
  if (m_Descriptor >= 0)
  {
    close(m_Descriptor);
  }
}

File
File::Open(const std::string & path, const std::string & name)
{
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const int   descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  const int   code = errno;
  File        file(descriptor, name);
  struct stat status = {};
  if (!file)
  {
    ThrowSystemError(name, "cannot open", ErrorOf(code));
  }
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
  {
    throw FileError(name, S_ISDIR(status.st_mode) ? "is a folder; give a file" : "is a pipe or device; give a file");
  }
  RememberInput(IdentityOf(status));
  return file;
}

File
File::Scratch(const std::string & folder, const std::string & name)
{
  std::string path;
  File        file = CreateTemporary(folder, name, 0600, path);
  if (!path.empty())
  {
    unlink(path.c_str());
  }
  return file;
}

Index
File::Size() const
{
  struct stat status = {};
  if (fstat(m_Descriptor, &status) != 0)
  {
    ThrowSystemError(m_Name, "cannot read");
  }
  return status.st_size;
}

Index
File::ReadSome(Index offset, void * data, Index bytes) const
{
  Index done = 0;
  while (done < bytes)
  {
    const ssize_t count =
      pread(m_Descriptor, static_cast<char *>(data) + done, std::min(bytes - done, LargestTransfer), offset + done);
    if (count == 0)
    {
      break;
    }
    if (count < 0 && errno != EINTR)
    {
      ThrowSystemError(m_Name, "cannot read");
    }
    done += std::max<Index>(count, 0);
  }
  return done;
}

void
File::Write(Index offset, const void * data, Index bytes) const
{
  CheckSizeLimit(m_Name, offset + bytes);
  for (Index done = 0; done < bytes;)
  {
    const ssize_t count = pwrite(
      m_Descriptor, static_cast<const char *>(data) + done, std::min(bytes - done, LargestTransfer), offset + done);
    if (count < 0 && errno != EINTR)
    {
      ThrowSystemError(m_Name, "cannot write");
    }
    done += std::max<Index>(count, 0);
  }
}

Index
CopyInSystem([[maybe_unused]] const File & source, Span bytes, const File & target, Index offset)
{
  CheckSizeLimit(target.Name(), offset + bytes.Size());
  std::int64_t to = offset;
#  ifdef SYS_copy_file_range
  // One copy in place of two, or none on a disk that can share blocks. An old C library has no function for it.
  std::int64_t from = bytes.begin;
  syscall(SYS_copy_file_range, source.Descriptor(), &from, target.Descriptor(), &to, bytes.Size(), 0);
#  endif
  return to - offset;
}

void
File::Reserve(Index bytes) const
{
  CheckSizeLimit(m_Name, bytes);
#  ifdef __linux__
  // fallocate would take every free block from the disk's other users before it failed. Some disks state no size.
  struct statvfs disk = {};
  if (fstatvfs(m_Descriptor, &disk) == 0 && disk.f_blocks > 0)
  {
    const std::uint64_t free = std::uint64_t{ geteuid() == 0 ? disk.f_bfree : disk.f_bavail } * disk.f_frsize;
    CheckFreeSpace(m_Name, bytes, static_cast<Index>(std::min<std::uint64_t>(free, PTRDIFF_MAX)));
  }
  // This also spares the flush that ext4 makes when a file with unplaced blocks replaces another.
  if (bytes > 0 && fallocate(m_Descriptor, 0, 0, bytes) != 0 && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
  {
    const std::error_code code = ErrorOf(errno);
    ThrowSystemError(m_Name, "cannot write " + std::to_string(bytes) + " bytes", code);
  }
#  endif
}

std::string
FileNameOf(const std::string & path)
{
  return path.substr(path.rfind('/') + 1);
}

bool
IsAbsolutePath(const std::string & path)
{
  return !path.empty() && path[0] == '/';
}

std::string
ScratchFolder()
{
  const char * chosen = std::getenv("TMPDIR");
  if (chosen != nullptr && *chosen != '\0')
  {
    return std::string(chosen) + "/";
  }
  // /tmp is often held in memory.
  return access("/var/tmp", W_OK) == 0 ? "/var/tmp/" : "/tmp/";
}

bool
FileExists(const std::string & path)
{
  struct stat status = {};
  return lstat(path.c_str(), &status) == 0;
}

bool
SameFile(const std::string & a, const std::string & b)
{
  struct stat first = {};
  struct stat second = {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && IdentityOf(first) == IdentityOf(second);
}

} // namespace jdti::core

#endif
