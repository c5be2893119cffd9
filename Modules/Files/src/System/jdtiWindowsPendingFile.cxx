#ifdef _WIN32

#  include "System/jdtiWindows.h"

#  include <utility>

namespace jdti::core
{
namespace
{

/** While this is set, the file goes when it is closed, even by a kill. */
void
DeleteOnClose(const File & file, bool wanted)
{
  FILE_DISPOSITION_INFO disposition = { static_cast<BOOLEAN>(wanted) };
  SetFileInformationByHandle(HandleOf(file), FileDispositionInfo, &disposition, sizeof(disposition));
}

/** With a link followed. */
std::string
FileToReplace(const std::string & path)
{
  const File  old = OpenForQuery(path);
  const DWORD attributes = GetFileAttributesW(SystemPath(path).c_str());
  if (!old)
  {
    return path;
  }
  if (GetFileType(HandleOf(old)) != FILE_TYPE_DISK || (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0)
  {
    throw FileError(path, NotAnOutput);
  }
  const std::wstring target = TextFrom([&](wchar_t * text, DWORD room) {
    return (attributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 ? GetFinalPathNameByHandleW(HandleOf(old), text, room, 0)
                                                            : 0;
  });
  return target.empty() ? path : Utf8(target);
}

} // namespace

PendingFile::PendingFile(std::string path, bool overwrite)
  : m_Path(FileToReplace(path))
  , m_Overwrite(overwrite)
{
  CheckOverwrite(path, overwrite);
  m_File = CreateTemporary(FolderOf(m_Path), path, FILE_ATTRIBUTE_NORMAL, m_TemporaryPath);
  DeleteOnClose(m_File, true);
}

PendingFile::~PendingFile()
{
  m_File = {};
  if (!m_TemporaryPath.empty())
  {
    DeleteFileW(SystemPath(m_TemporaryPath).c_str());
  }
}

void
PendingFile::Commit()
{
  const std::string name = m_File.Name();
  CheckOverwrite(m_Path, m_Overwrite);
  const auto old = IdentityOf(OpenForQuery(m_Path));
  // After a power cut, an output could be made again, but not if it had replaced its input.
  if (old && (WasInput(*old) || !ProcessIsClaimed()) && !FlushFileBuffers(HandleOf(m_File)))
  {
    const std::error_code error = LastError();
    ThrowSystemError(name, "cannot write", error);
  }
  DeleteOnClose(m_File, false);
  m_File = {};

  // ReplaceFile keeps the old file's access list, and can replace one that is open. It takes two steps, and if it
  // fails between them, the name is free for a plain move.
  const std::wstring from = SystemPath(m_TemporaryPath);
  const std::wstring to = SystemPath(m_Path);
  if (!(old && ReplaceFileW(to.c_str(), from.c_str(), nullptr, REPLACEFILE_IGNORE_MERGE_ERRORS, nullptr, nullptr)) &&
      !MoveFileExW(from.c_str(), to.c_str(), m_Overwrite ? MOVEFILE_REPLACE_EXISTING : 0))
  {
    const std::error_code error = LastError();
    if (old && !FileExists(m_Path))
    {
      ThrowSystemError(name, "cannot replace; the new data are in " + std::exchange(m_TemporaryPath, ""), error);
    }
    ThrowSystemError(
      name, old ? "cannot replace it while it is protected or open in another program" : "cannot write", error);
  }
  m_TemporaryPath.clear();
}

} // namespace jdti::core

#endif
