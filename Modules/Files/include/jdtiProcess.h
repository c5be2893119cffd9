#ifndef jdtiProcess_h
#define jdtiProcess_h

#include <string>
#include <vector>

// For programs. A library inside another's process calls none of these.
namespace jdti::core
{

/** Declares that this process reads its inputs only through these classes, and leaves its signals to them. Inputs are
 * then mapped into memory, which is faster than copying them. If one is truncated meanwhile, the process ends with
 * status 1 and a line on standard error that begins with `errorPrefix`. Call it before any file is opened. */
void
ClaimProcess(const std::string & errorPrefix);

/** The arguments of main in UTF-8, which is what every path here is in. */
std::vector<std::string>
ProgramArguments(int argc, char ** argv);

bool
StandardErrorIsTerminal();

/** Replaces this process by the program of that name in its own folder, whatever PATH and the working folder are.
 * `arguments` begins with the program's name. Throws FileError, with `ifMissing` as the cause if there is none. */
[[noreturn]] void
BecomeProgramBeside(const std::string &              name,
                    const std::vector<std::string> & arguments,
                    const std::string &              ifMissing);

} // namespace jdti::core

#endif
