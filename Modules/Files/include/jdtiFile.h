#ifndef jdtiFile_h
#define jdtiFile_h

#include "jdtiBox.h"

#include <stdexcept>
#include <string>
#include <string_view>

// Paths are in UTF-8 on Windows too.
namespace jdti::core
{

/** "path: cause", on one line. */
class FileError : public std::runtime_error
{
public:
  FileError(const std::string & path, const std::string & cause);
};

/** Runs the work, and puts a file's name before any std::invalid_argument. */
template <typename TWork>
auto
NamingFile(const std::string & path, const TWork & work)
{
  try
  {
    return work();
  }
  catch (const std::invalid_argument & error)
  {
    throw FileError(path, error.what());
  }
}

/** An open file, read and written at offsets, from any thread. Errors are FileError. */
class File
{
public:
  /** Opens a regular file for reading. `name` is what errors call it. */
  static File
  Open(const std::string & path, const std::string & name);

  /** A file with no name in a folder, which goes when it is closed. */
  static File
  Scratch(const std::string & folder, const std::string & name);

  File() = default;
  File(int descriptor, std::string name);
  File(File && other) noexcept;
  File &
  operator=(File && other) noexcept;
  ~File();

  explicit operator bool() const { return m_Descriptor >= 0; }

  int
  Descriptor() const
  {
    return m_Descriptor;
  }

  const std::string &
  Name() const
  {
    return m_Name;
  }

  Index
  Size() const;

  /** Fewer bytes only at the end of the file. */
  Index
  ReadSome(Index offset, void * data, Index bytes) const;

  void
  Read(Index offset, void * data, Index bytes) const;

  /** Up to so many bytes from the start. */
  std::string
  ReadText(Index most = PTRDIFF_MAX) const;
  void
  Write(Index offset, const void * data, Index bytes) const;

  void
  CopyFrom(const File & source, Span bytes, Index offset) const;

  /** Takes the disk space now, so that a full disk shows before the work. */
  void
  Reserve(Index bytes) const;

private:
  int         m_Descriptor = -1;
  std::string m_Name;
};

/** An output that takes its name only when it is complete. It keeps the owner, group and permissions of a file that it
 * replaces, and a link to that file stays a link. If that file may be an input, the data are first forced to disk. */
class PendingFile
{
public:
  PendingFile(std::string path, bool overwrite);
  PendingFile(const PendingFile &) = delete;
  PendingFile &
  operator=(const PendingFile &) = delete;
  ~PendingFile();

  const File &
  Contents() const
  {
    return m_File;
  }

  void
  Commit();

private:
  /** With a link followed. */
  std::string m_Path;
  bool        m_Overwrite;
  /** Empty while the file has no name at all. */
  std::string m_TemporaryPath;
  File        m_File;
};

/** With its last slash; "./" for a bare name. */
std::string
FolderOf(const std::string & path);

/** Without its folder. */
std::string
FileNameOf(const std::string & path);

bool
IsAbsolutePath(const std::string & path);

/** TMPDIR, or else a folder that is on disk. */
std::string
ScratchFolder();

bool
FileExists(const std::string & path);

bool
SameFile(const std::string & a, const std::string & b);

/** In either case; the ending is given in lower case. */
bool
HasEnding(std::string_view path, std::string_view ending);

} // namespace jdti::core

#endif
