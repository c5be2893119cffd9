#include "jdtiFile.h"

#include "Bytes/jdtiText.h"

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

namespace jdti::core
{
namespace
{

constexpr Index LargestTransfer = Index{ 1 } << 30;
const char *    AlreadyThere = "already exists; give --force to replace it";

[[noreturn]] void
ThrowSystemError(const std::string & name, const std::string & action, int code = errno)
{
  const bool full = code == ENOSPC || code == EDQUOT;
  throw FileError(
    name, action + ": " + std::generic_category().message(code) + (full ? "; free some, or use another disk" : ""));
}

/** Past this limit the system sends a signal, and the process would end with no message. */
void
CheckSizeLimit(const std::string & name, Index bytes)
{
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
      static_cast<rlim_t>(bytes) > limit.rlim_cur)
  {
    ThrowSystemError(name, "cannot write past the file size limit (ulimit -f)", EFBIG);
  }
}

std::string
LinkTo(int descriptor)
{
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/** -1 where the system or the disk has no such files, or they could not be named later. */
int
OpenNameless([[maybe_unused]] const std::string & folder, [[maybe_unused]] mode_t mode)
{
#ifdef O_TMPFILE
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  if (descriptor < 0 || access(LinkTo(descriptor).c_str(), F_OK) == 0)
  {
    return descriptor;
  }
  close(descriptor);
#endif
  return -1;
}

/** Tries new hidden names until `create` finds one free, and returns it. */
template <typename TCreate>
std::string
CreateHidden(const std::string & folder, const std::string & name, TCreate create)
{
  static std::atomic<unsigned> serial{ 0 };
  for (;;)
  {
    std::string path = folder + ".jdti-" + std::to_string(getpid()) + "-" + std::to_string(serial++) + ".part";
    if (create(path.c_str()))
    {
      return path;
    }
    const int code = errno;
    if (code != EEXIST)
    {
      ThrowSystemError(name, "cannot write in the folder " + folder, code);
    }
  }
}

/** Sets `path` only if the file needed a name. */
File
CreateTemporary(const std::string & folder, const std::string & name, mode_t mode, std::string & path)
{
  int descriptor = OpenNameless(folder, mode);
  if (descriptor < 0)
  {
    path = CreateHidden(folder, name, [&](const char * candidate) {
      return (descriptor = open(candidate, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode)) >= 0;
    });
  }
  return { descriptor, name };
}

} // namespace

FileError::FileError(const std::string & path, const std::string & cause)
  : std::runtime_error(path + ": " + cause)
{}

File::File(int descriptor, std::string name)
  : m_Descriptor(descriptor)
  , m_Name(std::move(name))
{}

File::File(File && other) noexcept
  : m_Descriptor(std::exchange(other.m_Descriptor, -1))
  , m_Name(std::move(other.m_Name))
{}

File &
File::operator=(File && other) noexcept
{
  std::swap(m_Descriptor, other.m_Descriptor);
  std::swap(m_Name, other.m_Name);
  return *this;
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
    ThrowSystemError(name, "cannot open", code);
  }
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
  {
    throw FileError(name, S_ISDIR(status.st_mode) ? "is a folder; give a file" : "is a pipe or device; give a file");
  }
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
File::Read(Index offset, void * data, Index bytes) const
{
  if (ReadSome(offset, data, bytes) != bytes)
  {
    throw FileError(m_Name, "was truncated while it was being read");
  }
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

void
File::CopyFrom(const File & source, Span bytes, Index offset) const
{
#ifdef __linux__
  // One copy in place of two, or none on a disk that can share blocks. What it leaves undone is done below.
  CheckSizeLimit(m_Name, offset + bytes.Size());
  off_t from = bytes.begin;
  off_t to = offset;
  copy_file_range(source.m_Descriptor, &from, m_Descriptor, &to, bytes.Size(), 0);
  bytes.begin = from;
  offset = to;
#endif
  constexpr Index   step = Index{ 1 } << 19;
  std::vector<char> block(std::min(step, bytes.Size()));
  for (Index done = 0; done < bytes.Size(); done += step)
  {
    const Index count = std::min(step, bytes.Size() - done);
    source.Read(bytes.begin + done, block.data(), count);
    Write(offset + done, block.data(), count);
  }
}

void
File::Reserve(Index bytes) const
{
  CheckSizeLimit(m_Name, bytes);
#ifdef __linux__
  // This also spares the flush that ext4 makes when a file with unplaced blocks replaces another.
  if (bytes > 0 && fallocate(m_Descriptor, 0, 0, bytes) != 0 && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
  {
    const int code = errno;
    ThrowSystemError(m_Name, "cannot write " + std::to_string(bytes) + " bytes", code);
  }
#endif
}

PendingFile::PendingFile(std::string path, bool overwrite)
  : m_Path(std::move(path))
  , m_Overwrite(overwrite)
{
  struct stat old = {};
  const bool  exists = stat(m_Path.c_str(), &old) == 0;
  if (!exists && errno == ENAMETOOLONG)
  {
    ThrowSystemError(m_Path, "cannot write");
  }
  if (exists && !S_ISREG(old.st_mode))
  {
    throw FileError(m_Path, "is a folder, pipe or device; give the name of a file");
  }
  if (!overwrite && FileExists(m_Path))
  {
    throw FileError(m_Path, AlreadyThere);
  }
  m_File = CreateTemporary(FolderOf(m_Path), m_Path, 0666, m_TemporaryPath);
  if (exists)
  {
    // A private file stays private. Some disks have no permissions to set.
    fchmod(m_File.Descriptor(), old.st_mode & 0777U);
  }
}

PendingFile::~PendingFile()
{
  if (!m_TemporaryPath.empty())
  {
    unlink(m_TemporaryPath.c_str());
  }
}

void
PendingFile::Commit()
{
  // A network disk reports a failed write only when a descriptor is closed.
  const int copy = dup(m_File.Descriptor());
  if (copy >= 0 && close(copy) != 0 && errno != EINTR)
  {
    ThrowSystemError(m_Path, "cannot write");
  }
  const std::string self = LinkTo(m_File.Descriptor());
  const auto        linkAs = [&](const char * path) {
    return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
  };
  if (m_TemporaryPath.empty())
  {
    if (linkAs(m_Path.c_str()))
    {
      return;
    }
    m_TemporaryPath = CreateHidden(FolderOf(m_Path), m_Path, linkAs);
  }
  if (!m_Overwrite && FileExists(m_Path))
  {
    throw FileError(m_Path, AlreadyThere);
  }
  if (std::rename(m_TemporaryPath.c_str(), m_Path.c_str()) != 0)
  {
    ThrowSystemError(m_Path, "cannot replace");
  }
  m_TemporaryPath.clear();
}

std::string
FolderOf(const std::string & path)
{
  const auto slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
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
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

bool
HasEnding(std::string_view path, std::string_view ending)
{
  return path.size() >= ending.size() && Lowercase(path.substr(path.size() - ending.size())) == ending;
}

} // namespace jdti::core
