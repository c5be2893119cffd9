#ifdef _WIN32

#  include "System/jdtiMapping.h"
#  include "System/jdtiWindows.h"

namespace jdti::core
{
namespace
{

/** As elsewhere, an open file may be replaced, so that an input can be the output. */
constexpr DWORD ShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

File
OpenHandle(const std::string & path,
           const std::string & name,
           DWORD               access,
           DWORD               creation,
           DWORD               flags,
           std::error_code &   error)
{
  const std::wstring wide = SystemPath(path);
  const HANDLE       handle = CreateFileW(wide.c_str(), access, ShareAll, nullptr, creation, flags, nullptr);
  error = handle == INVALID_HANDLE_VALUE ? LastError() : std::error_code();
  return { static_cast<int>(HandleToLong(handle)), name };
}

OVERLAPPED
At(Index offset)
{
  OVERLAPPED place = {};
  place.Offset = static_cast<DWORD>(offset);
  place.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return place;
}

} // namespace

std::wstring
Utf16(const std::string & text)
{
  // Neither is longer than its bound here.
  std::wstring wide(text.size(), L'\0');
  const int    size = static_cast<int>(text.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string
Utf8(const std::wstring & text)
{
  std::string narrow(3 * text.size(), '\0');
  const int   size = static_cast<int>(text.size());
  narrow.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), size, narrow.data(), 3 * size, nullptr, nullptr));
  return narrow;
}

std::wstring
TextFrom(const std::function<DWORD(wchar_t *, DWORD)> & fill)
{
  constexpr DWORD longestPath = 32768;
  std::wstring    text(longestPath, L'\0');
  const DWORD     length = fill(text.data(), longestPath);
  return text.substr(0, length < longestPath ? length : 0);
}

std::wstring
SystemPath(const std::string & path)
{
  const std::wstring wide = Utf16(path);
  const std::wstring full =
    TextFrom([&](wchar_t * text, DWORD room) { return GetFullPathNameW(wide.c_str(), room, text, nullptr); });
  if (full.size() < MAX_PATH - 12 || full.compare(0, 4, LR"(\\?\)") == 0)
  {
    return wide;
  }
  return full.compare(0, 2, LR"(\\)") == 0 ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

std::error_code
LastError()
{
  switch (const DWORD code = GetLastError())
  {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
      return std::make_error_code(std::errc::no_such_file_or_directory);
    case ERROR_ACCESS_DENIED:
      return std::make_error_code(std::errc::permission_denied);
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
      return std::make_error_code(std::errc::file_exists);
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      return std::make_error_code(std::errc::no_space_on_device);
    default:
      return { static_cast<int>(code), std::system_category() };
  }
}

File
OpenForQuery(const std::string & path)
{
  std::error_code ignored;
  return OpenHandle(path, path, 0, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, ignored);
}

std::optional<FileIdentity>
IdentityOf(const File & file)
{
  BY_HANDLE_FILE_INFORMATION about = {};
  if (!file || !GetFileInformationByHandle(HandleOf(file), &about))
  {
    return std::nullopt;
  }
  return FileIdentity{ about.dwVolumeSerialNumber, std::uint64_t{ about.nFileIndexHigh } << 32U | about.nFileIndexLow };
}

File
CreateTemporary(const std::string & folder, const std::string & name, DWORD flags, std::string & path)
{
  File file;
  path = CreateHidden(folder, name, [&](const std::string & candidate) {
    std::error_code error;
    file = OpenHandle(candidate, name, GENERIC_READ | GENERIC_WRITE | DELETE, CREATE_NEW, flags, error);
    return error;
  });
  return file;
}

File::~File()
{
  if (*this)
  {
    CloseHandle(HandleOf(*this));
  }
}

File
File::Open(const std::string & path, const std::string & name)
{
  const DWORD attributes = GetFileAttributesW(SystemPath(path).c_str());
  if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0)
  {
    throw FileError(name, "is a folder; give a file");
  }
  std::error_code error;
  File            file = OpenHandle(path, name, GENERIC_READ, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, error);
  if (error)
  {
    ThrowSystemError(name, "cannot open", error);
  }
  if (GetFileType(HandleOf(file)) != FILE_TYPE_DISK)
  {
    throw FileError(name, "is a pipe or device; give a file");
  }
  RememberInput(IdentityOf(file).value_or(FileIdentity{}));
  return file;
}

File
File::Scratch(const std::string & folder, const std::string & name)
{
  std::string path;
  return CreateTemporary(folder, name, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, path);
}

Index
File::Size() const
{
  LARGE_INTEGER size = {};
  if (!GetFileSizeEx(HandleOf(*this), &size))
  {
    const std::error_code error = LastError();
    ThrowSystemError(m_Name, "cannot read", error);
  }
  return size.QuadPart;
}

Index
File::ReadSome(Index offset, void * data, Index bytes) const
{
  Index done = 0;
  for (DWORD count = 1; done < bytes && count > 0; done += count)
  {
    OVERLAPPED place = At(offset + done);
    const auto wanted = static_cast<DWORD>(std::min(bytes - done, LargestTransfer));
    if (!ReadFile(HandleOf(*this), static_cast<char *>(data) + done, wanted, &count, &place) &&
        GetLastError() != ERROR_HANDLE_EOF)
    {
      const std::error_code error = LastError();
      ThrowSystemError(m_Name, "cannot read", error);
    }
  }
  return done;
}

void
File::Write(Index offset, const void * data, Index bytes) const
{
  DWORD count = 0;
  for (Index done = 0; done < bytes; done += count)
  {
    OVERLAPPED place = At(offset + done);
    const auto wanted = static_cast<DWORD>(std::min(bytes - done, LargestTransfer));
    if (!WriteFile(HandleOf(*this), static_cast<const char *>(data) + done, wanted, &count, &place))
    {
      const std::error_code error = LastError();
      ThrowSystemError(m_Name, "cannot write", error);
    }
  }
}

Index
CopyInSystem(const File &, Span, const File &, Index)
{
  return 0;
}

void
File::Reserve(Index bytes) const
{
  FILE_ALLOCATION_INFO space = {};
  space.AllocationSize.QuadPart = bytes;
  if (!SetFileInformationByHandle(HandleOf(*this), FileAllocationInfo, &space, sizeof(space)))
  {
    if (const std::error_code error = LastError(); error == std::errc::no_space_on_device)
    {
      ThrowSystemError(m_Name, "cannot write " + std::to_string(bytes) + " bytes", error);
    }
  }
}

// Windows will not delete a mapped file, so an output could not replace its input. Callers copy instead.

std::shared_ptr<const char>
MapStart(const File &, Index)
{
  return nullptr;
}

ByteWindow
MapRuns(const File &, const ByteRuns &)
{
  return {};
}

std::string
FileNameOf(const std::string & path)
{
  const std::size_t drive = path.size() > 1 && path[1] == ':' ? 2 : 0;
  return path.substr(std::max(path.find_last_of("/\\") + 1, drive));
}

bool
IsAbsolutePath(const std::string & path)
{
  return path.find_first_of("/\\") == 0 || (path.size() > 1 && path[1] == ':');
}

std::string
ScratchFolder()
{
  const std::wstring chosen =
    TextFrom([](wchar_t * text, DWORD room) { return GetEnvironmentVariableW(L"TMPDIR", text, room); });
  return Utf8(chosen.empty() ? TextFrom([](wchar_t * text, DWORD room) { return GetTempPathW(room, text); })
                             : chosen + L"\\");
}

bool
FileExists(const std::string & path)
{
  return GetFileAttributesW(SystemPath(path).c_str()) != INVALID_FILE_ATTRIBUTES;
}

bool
SameFile(const std::string & a, const std::string & b)
{
  const auto first = IdentityOf(OpenForQuery(a));
  return first && first == IdentityOf(OpenForQuery(b));
}

} // namespace jdti::core

#endif
