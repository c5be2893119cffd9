#ifndef jdtiSharedLibrary_h
#define jdtiSharedLibrary_h

#include <string>
#include <vector>

namespace jdti::core
{

/** A library that is loaded at run time, and stays until the process ends. */
class SharedLibrary
{
public:
  /** The first that loads of `names`, each without "lib" or an ending, unnumbered or in one of `versions`. It is looked
   * for where the system looks, and on macOS in the folders of Homebrew and MacPorts. */
  SharedLibrary(const std::vector<std::string> & names, const std::vector<int> & versions);

  explicit operator bool() const { return m_Handle != nullptr; }

  /** Null if the library or the symbol is missing. */
  void *
  Symbol(const char * name) const;

private:
  void * m_Handle = nullptr;
};

} // namespace jdti::core

#endif
