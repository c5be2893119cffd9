#ifndef jdtiWindows_h
#define jdtiWindows_h

#include "System/jdtiSystem.h"

#include <optional>

#ifndef NOMINMAX
#  define NOMINMAX
#endif
#include <windows.h>

namespace jdti::core
{

/** Only 32 bits of a handle count, so it fits a descriptor, and an invalid one is -1. */
inline HANDLE
HandleOf(const File & file)
{
  return LongToHandle(file.Descriptor());
}

std::wstring
Utf16(const std::string & text);

std::string
Utf8(const std::wstring & text);

/** In the form that has no limit of 260 characters, if it comes near that. */
std::wstring
SystemPath(const std::string & path);

/** Of the call that has just failed, in the words that other systems use. */
std::error_code
LastError();

/** Calls a function that fills a buffer and returns the length that it wrote or needs. Empty on failure. */
std::wstring
TextFrom(const std::function<DWORD(wchar_t *, DWORD)> & fill);

/** A file or folder, to ask about and not to read. */
File
OpenForQuery(const std::string & path);

std::optional<FileIdentity>
IdentityOf(const File & file);

/** A new file under a hidden name, which is put in `path`. */
File
CreateTemporary(const std::string & folder, const std::string & name, DWORD flags, std::string & path);

} // namespace jdti::core

#endif
