#ifndef jdtiSystem_h
#define jdtiSystem_h

#include "jdtiFile.h"

#include <cstdint>
#include <functional>
#include <system_error>

// What the code for each operating system shares with that for all.
namespace jdti::core
{

constexpr Index        LargestTransfer = Index{ 1 } << 30;
constexpr const char * Truncated = "was truncated while it was being read";
constexpr const char * NotAnOutput = "is a folder, pipe or device; give the name of a file";

/** Whether ClaimProcess was called. */
bool
ProcessIsClaimed();

[[noreturn]] void
ThrowSystemError(const std::string & name, const std::string & action, const std::error_code & code);

void
CheckFreeSpace(const std::string & name, Index wanted, Index free);

/** Throws if the name is taken and may not be. */
void
CheckOverwrite(const std::string & path, bool overwrite);

/** Tries new hidden names until `create` finds one free, and returns it. */
std::string
CreateHidden(const std::string &                                         folder,
             const std::string &                                         name,
             const std::function<std::error_code(const std::string &)> & create);

/** A disk, and a file on it. */
using FileIdentity = std::pair<std::uint64_t, std::uint64_t>;

void
RememberInput(const FileIdentity & file);

bool
WasInput(const FileIdentity & file);

/** Copies as much as the system can without our help, and returns how many bytes that was. */
Index
CopyInSystem(const File & source, Span bytes, const File & target, Index offset);

} // namespace jdti::core

#endif
