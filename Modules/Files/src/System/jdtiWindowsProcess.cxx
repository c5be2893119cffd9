#ifdef _WIN32

#  include "System/jdtiSharedLibrary.h"
#  include "System/jdtiWindows.h"
#  include "jdtiProcess.h"
#  include "jdtiVolumeFile.h"

#  include <cstdlib>

#  include <shellapi.h>

namespace jdti::core
{
namespace
{

bool claimed = false;
UINT usersCodePage = 0;

/** As CommandLineToArgvW reads it: backslashes are doubled only before a quote. */
std::string
QuotedArgument(const std::string & argument)
{
  std::string quoted = "\"";
  std::size_t backslashes = 0;
  for (const char c : argument)
  {
    quoted += std::string(c == '"' ? backslashes + 1 : 0, '\\') + c;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return quoted + std::string(backslashes, '\\') + '"';
}

} // namespace

void
ClaimProcess(const std::string &)
{
  if (!claimed)
  {
    claimed = true;
    // The working folder holds a user's data, and is no place to take code from.
    SetDllDirectoryW(L"");
    // Messages hold paths in UTF-8. The console outlives us, and gets its own setting back.
    usersCodePage = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    std::atexit([] { SetConsoleOutputCP(usersCodePage); });
  }
}

bool
ProcessIsClaimed()
{
  return claimed;
}

std::vector<std::string>
ProgramArguments(int argc, char **)
{
  // Those of main have lost every letter that the user's code page lacks.
  wchar_t ** const         wide = CommandLineToArgvW(GetCommandLineW(), &argc);
  std::vector<std::string> arguments;
  for (int i = 0; wide != nullptr && i < argc; ++i)
  {
    arguments.push_back(Utf8(wide[i]));
  }
  LocalFree(wide);
  return arguments;
}

bool
StandardErrorIsTerminal()
{
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode) != 0;
}

void
BecomeProgramBeside(const std::string & name, const std::vector<std::string> & arguments, const std::string & ifMissing)
{
  const std::wstring self =
    TextFrom([](wchar_t * text, DWORD room) { return GetModuleFileNameW(nullptr, text, room); });
  const std::string program = FolderOf(Utf8(self)) + name + ".exe";
  if (!FileExists(program))
  {
    throw FileError(program, ifMissing);
  }
  std::wstring line;
  for (const std::string & argument : arguments)
  {
    line += Utf16(QuotedArgument(argument)) + L' ';
  }
  // Windows cannot replace a process, so this one waits and passes the status on.
  const std::wstring  path = Utf16(program);
  STARTUPINFOW        start = {};
  PROCESS_INFORMATION child = {};
  start.cb = sizeof(start);
  if (!CreateProcessW(path.c_str(), line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &start, &child))
  {
    const std::error_code error = LastError();
    ThrowSystemError(program, "cannot run", error);
  }
  DWORD status = 1;
  WaitForSingleObject(child.hProcess, INFINITE);
  GetExitCodeProcess(child.hProcess, &status);
  std::exit(static_cast<int>(status));
}

Index
UsableMemory()
{
  MEMORYSTATUSEX memory = {};
  memory.dwLength = sizeof(memory);
  GlobalMemoryStatusEx(&memory);
  return static_cast<Index>(memory.ullTotalPhys);
}

SharedLibrary::SharedLibrary(const std::vector<std::string> & names, const std::vector<int> & versions)
{
  for (std::size_t i = 0; i <= versions.size(); ++i)
  {
    for (const std::string & name : names)
    {
      const std::string file = name + (i == 0 ? "" : "-" + std::to_string(versions[i - 1])) + ".dll";
      for (const std::string & candidate : { file, "lib" + file })
      {
        m_Handle = m_Handle != nullptr ? m_Handle : LoadLibraryW(Utf16(candidate).c_str());
      }
    }
  }
}

void *
SharedLibrary::Symbol(const char * name) const
{
  return m_Handle != nullptr ? reinterpret_cast<void *>(GetProcAddress(static_cast<HMODULE>(m_Handle), name)) : nullptr;
}

} // namespace jdti::core

#endif
