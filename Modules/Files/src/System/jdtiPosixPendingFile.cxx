#ifndef _WIN32

#  include "System/jdtiPosix.h"

#  include <cstdio>
#  include <filesystem>
#  include <vector>

#  ifdef __linux__
#    include <sys/statvfs.h>
#    include <sys/xattr.h>
#  elif defined(__APPLE__)
#    include <sys/acl.h>
#  endif

namespace jdti::core
{
namespace
{

/** A link is followed, unless its file is protected from writing, as those of git-annex and DataLad are. */
std::string
FileToReplace(const std::string & path, const struct stat & old)
{
  std::error_code error;
  if ((old.st_mode & 0222U) == 0 || !std::filesystem::is_symlink(path, error))
  {
    return path;
  }
  const std::string target = std::filesystem::canonical(path, error);
  return error ? path : target;
}

bool
CopyAccessList([[maybe_unused]] const std::string & from, [[maybe_unused]] int to)
{
#  ifdef __linux__
  const char *      name = "system.posix_acl_access";
  std::vector<char> list(std::size_t{ 1 } << 16);
  const ssize_t     bytes = getxattr(from.c_str(), name, list.data(), list.size());
  if (bytes >= 0)
  {
    return fsetxattr(to, name, list.data(), bytes, 0) == 0;
  }
  // The new file may have inherited a list from its folder.
  const auto absent = [] { return errno == ENODATA || errno == ENOTSUP; };
  return absent() && (fremovexattr(to, name) == 0 || absent());
#  elif defined(__APPLE__)
  const acl_t list = acl_get_file(from.c_str(), ACL_TYPE_EXTENDED);
  const bool  copied = list == nullptr || acl_set_fd(to, list) == 0;
  acl_free(list);
  return copied;
#  else
  return true;
#  endif
}

/** Gives a new file the readers and writers of an old one, or fewer where that is not allowed. */
void
CopyAccess(const std::string & from, const struct stat & old, int to)
{
  struct stat now = {};
  const bool  sameGroup = (fstat(to, &now) == 0 && now.st_gid == old.st_gid) || fchown(to, -1, old.st_gid) == 0;
  const bool  kept = sameGroup && CopyAccessList(from, to);
  // Some disks have no permissions to set, and only root can give a file away.
  fchmod(to, old.st_mode & (kept ? 0777U : 0707U));
  [[maybe_unused]] const int refused = fchown(to, old.st_uid, -1);
}

/** Another's program may have read the file by its own means, unless the disk says that nothing has. */
bool
MayBeInput(const std::string & path)
{
  struct stat old = {};
  if (stat(path.c_str(), &old) != 0)
  {
    return false;
  }
  if (const bool known = WasInput(IdentityOf(old)); known || ProcessIsClaimed())
  {
    return known;
  }
#  ifdef __linux__
  struct statvfs disk = {};
  return std::pair(old.st_atim.tv_sec, old.st_atim.tv_nsec) >= std::pair(old.st_mtim.tv_sec, old.st_mtim.tv_nsec) ||
         statvfs(path.c_str(), &disk) != 0 || (disk.f_flag & ST_NOATIME) != 0;
#  else
  return true;
#  endif
}

void
Flush(const File & file)
{
#  ifdef F_FULLFSYNC
  // On macOS, fsync leaves the data in the drive's cache.
  if (fcntl(file.Descriptor(), F_FULLFSYNC) == 0)
  {
    return;
  }
#  endif
  if (fsync(file.Descriptor()) != 0 && errno != EINVAL && errno != ENOTSUP)
  {
    ThrowSystemError(file.Name(), "cannot write");
  }
}

} // namespace

PendingFile::PendingFile(std::string path, bool overwrite)
  : m_Path(std::move(path))
  , m_Overwrite(overwrite)
{
  const std::string name = m_Path;
  struct stat       old = {};
  const bool        exists = stat(name.c_str(), &old) == 0;
  if (!exists && errno == ENAMETOOLONG)
  {
    ThrowSystemError(name, "cannot write");
  }
  if (exists && !S_ISREG(old.st_mode))
  {
    throw FileError(name, NotAnOutput);
  }
  CheckOverwrite(name, overwrite);
  m_Path = exists ? FileToReplace(name, old) : name;
  m_File = CreateTemporary(FolderOf(m_Path), name, exists ? 0600 : 0666, m_TemporaryPath);
  if (exists)
  {
    CopyAccess(m_Path, old, m_File.Descriptor());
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
    ThrowSystemError(m_File.Name(), "cannot write");
  }
  // The new name can reach the disk before the data do. After a power cut, an output could be made again, but not
  // if it had replaced its input.
  if (MayBeInput(m_Path))
  {
    Flush(m_File);
  }
  const std::string self = LinkTo(m_File.Descriptor());
  const auto        linkAs = [&](const std::string & path) {
    return ErrorOf(linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0 ? 0 : errno);
  };
  if (m_TemporaryPath.empty())
  {
    if (!linkAs(m_Path))
    {
      return;
    }
    m_TemporaryPath = CreateHidden(FolderOf(m_Path), m_File.Name(), linkAs);
  }
  CheckOverwrite(m_Path, m_Overwrite);
  if (std::rename(m_TemporaryPath.c_str(), m_Path.c_str()) != 0)
  {
    ThrowSystemError(m_File.Name(), "cannot replace");
  }
  m_TemporaryPath.clear();
}

} // namespace jdti::core

#endif
