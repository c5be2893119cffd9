#ifndef jdtiRunTiles_h
#define jdtiRunTiles_h

#include "itkProcessObject.h"
#include "jdtiAdvice.h"
#include "jdtiBox.h"

#include <functional>
#include <vector>

namespace jdti::core
{

/** The threads that a filter's work units and its threader allow. */
unsigned
ThreadCountOf(const itk::ProcessObject & filter);

/** Throws itk::ProcessAborted if the filter was told to abort. */
void
CheckAbort(const itk::ProcessObject & filter);

/** As itkSetMacro would, for any setting. */
template <typename TMember, typename TValue>
void
Change(const itk::Object & object, TMember & member, const TValue & value)
{
  if (member != value)
  {
    member = value;
    object.Modified();
  }
}

/** As itkWarningMacro would. */
void
Warn(const itk::Object & filter, const Advice & doubt);

/** Runs the tiles on the filter's threader, with progress and abort. ITK's own split, into thin slabs, would spend
 * most of its time on halos. */
void
RunTiles(itk::ProcessObject & filter, const std::vector<Box> & tiles, const std::function<void(const Box &)> & run);

/** Runs the code of a kernel or of a file, and turns its errors into an ITK exception with the caller's line. */
void
WithITKErrors(const itk::Object &           filter,
              const std::function<void()> & run,
              const char *                  file = __builtin_FILE(),
              unsigned                      line = __builtin_LINE());

} // namespace jdti::core

#endif
