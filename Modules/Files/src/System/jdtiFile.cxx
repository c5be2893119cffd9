#include "Bytes/jdtiText.h"
#include "System/jdtiSystem.h"

#include <mutex>
#include <random>
#include <set>
#include <utility>

namespace jdti::core
{
namespace
{

std::mutex inputsMutex;

std::set<FileIdentity> &
Inputs()
{
  static std::set<FileIdentity> inputs;
  return inputs;
}

} // namespace

FileError::FileError(const std::string & path, const std::string & cause)
  : std::runtime_error(path + ": " + cause)
{}

void
ThrowSystemError(const std::string & name, const std::string & action, const std::error_code & code)
{
  const bool full = code == std::errc::no_space_on_device;
  throw FileError(name, action + ": " + code.message() + (full ? "; free some, or use another disk" : ""));
}

void
CheckFreeSpace(const std::string & name, Index wanted, Index free)
{
  if (wanted > free)
  {
    ThrowSystemError(name,
                     "cannot write " + std::to_string(wanted) + " bytes where " + std::to_string(free) + " are free",
                     std::make_error_code(std::errc::no_space_on_device));
  }
}

void
CheckOverwrite(const std::string & path, bool overwrite)
{
  if (!overwrite && FileExists(path))
  {
    throw FileError(path, "already exists; give another name, or remove it");
  }
}

std::string
CreateHidden(const std::string &                                         folder,
             const std::string &                                         name,
             const std::function<std::error_code(const std::string &)> & create)
{
  for (std::random_device random;;)
  {
    std::string           path = folder + ".jdti-" + std::to_string(random()) + ".part";
    const std::error_code code = create(path);
    if (!code)
    {
      return path;
    }
    if (code != std::errc::file_exists)
    {
      ThrowSystemError(name, "cannot write in the folder " + folder, code);
    }
  }
}

void
RememberInput(const FileIdentity & file)
{
  const std::lock_guard lock(inputsMutex);
  Inputs().insert(file);
}

bool
WasInput(const FileIdentity & file)
{
  const std::lock_guard lock(inputsMutex);
  return Inputs().count(file) > 0;
}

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

void
File::Read(Index offset, void * data, Index bytes) const
{
  if (ReadSome(offset, data, bytes) != bytes)
  {
    throw FileError(m_Name, Truncated);
  }
}

void
File::CopyFrom(const File & source, Span bytes, Index offset) const
{
  constexpr Index   step = Index{ 1 } << 19;
  Index             done = CopyInSystem(source, bytes, *this, offset);
  std::vector<char> block(std::min(step, bytes.Size() - done));
  for (; done < bytes.Size(); done += step)
  {
    const Index count = std::min(step, bytes.Size() - done);
    source.Read(bytes.begin + done, block.data(), count);
    Write(offset + done, block.data(), count);
  }
}

std::string
FolderOf(const std::string & path)
{
  const std::size_t length = path.size() - FileNameOf(path).size();
  return length == 0 ? "./" : path.substr(0, length);
}

bool
HasEnding(std::string_view path, std::string_view ending)
{
  return path.size() >= ending.size() && Lowercase(path.substr(path.size() - ending.size())) == ending;
}

std::string
File::ReadText(Index most) const
{
  std::string text(static_cast<std::size_t>(std::min(Size(), most)), '\0');
  Read(0, text.data(), static_cast<Index>(text.size()));
  return text;
}

} // namespace jdti::core
