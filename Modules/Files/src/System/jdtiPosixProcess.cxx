#ifndef _WIN32

#  include "System/jdtiPosix.h"
#  include "System/jdtiSharedLibrary.h"
#  include "jdtiMachine.h"
#  include "jdtiProcess.h"
#  include "jdtiVolumeFile.h"

#  include <climits>
#  include <filesystem>

#  include <dlfcn.h>
#  include <sys/resource.h>
#  ifdef __APPLE__
#    include <mach-o/dyld.h>
#  endif

namespace jdti::core
{
namespace
{

/** With links followed. */
std::filesystem::path
ThisProgram()
{
#  ifdef __APPLE__
  char          path[PATH_MAX] = {};
  std::uint32_t size = sizeof(path);
  _NSGetExecutablePath(path, &size);
  return std::filesystem::canonical(path);
#  else
  return std::filesystem::read_symlink("/proc/self/exe");
#  endif
}

/** `version` is empty, or a dot and a number. */
std::vector<std::string>
LibraryFiles(const std::string & name, const std::string & version)
{
#  ifdef __APPLE__
  const std::string file = "lib" + name + version + ".dylib";
  return { file, "/opt/homebrew/lib/" + file, "/usr/local/lib/" + file, "/opt/local/lib/" + file };
#  else
  return { "lib" + name + ".so" + version };
#  endif
}

} // namespace

std::vector<std::string>
ProgramArguments(int argc, char ** argv)
{
  return { argv, argv + argc };
}

bool
StandardErrorIsTerminal()
{
  return isatty(STDERR_FILENO) != 0;
}

void
BecomeProgramBeside(const std::string & name, const std::vector<std::string> & arguments, const std::string & ifMissing)
{
  const std::string   program = ThisProgram().replace_filename(name);
  std::vector<char *> pointers;
  for (const std::string & argument : arguments)
  {
    pointers.push_back(const_cast<char *>(argument.c_str()));
  }
  pointers.push_back(nullptr);
  execv(program.c_str(), pointers.data());
  if (errno == ENOENT)
  {
    throw FileError(program, ifMissing);
  }
  ThrowSystemError(program, "cannot run");
}

Index
UsableMemory()
{
  Index bytes = Index{ sysconf(_SC_PHYS_PAGES) } * sysconf(_SC_PAGESIZE);
  for (const auto resource : { RLIMIT_AS, RLIMIT_DATA })
  {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur < static_cast<rlim_t>(bytes))
    {
      bytes = static_cast<Index>(limit.rlim_cur);
    }
  }
  return std::min(bytes, ReadControlGroupLimits().memory);
}

SharedLibrary::SharedLibrary(const std::vector<std::string> & names, const std::vector<int> & versions)
{
  for (std::size_t i = 0; i <= versions.size(); ++i)
  {
    for (const std::string & name : names)
    {
      for (const std::string & file : LibraryFiles(name, i == 0 ? "" : "." + std::to_string(versions[i - 1])))
      {
        m_Handle = m_Handle != nullptr ? m_Handle : dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
      }
    }
  }
}

void *
SharedLibrary::Symbol(const char * name) const
{
  return m_Handle != nullptr ? dlsym(m_Handle, name) : nullptr;
}

} // namespace jdti::core

#endif
