#include "jdtiRunTiles.h"

#include "itkMultiThreaderBase.h"
#include "jdtiMemoryReuse.h"

#include <atomic>
#include <mutex>
#include <stdexcept>

namespace jdti::core
{

unsigned
ThreadCountOf(const itk::ProcessObject & filter)
{
  return std::max(
    1U, std::min<unsigned>(filter.GetNumberOfWorkUnits(), filter.GetMultiThreader()->GetMaximumNumberOfThreads()));
}

void
CheckAbort(const itk::ProcessObject & filter)
{
  if (filter.GetAbortGenerateData())
  {
    throw itk::ProcessAborted(__FILE__, __LINE__);
  }
}

void
Warn(const itk::Object & filter, const Advice & doubt)
{
  if (itk::Object::GetGlobalWarningDisplay())
  {
    const std::string text =
      "WARNING: " + std::string(filter.GetNameOfClass()) + ": " + doubt.Worded(FrontEnd::ITK) + "\n";
    itk::OutputWindowDisplayWarningText(text.c_str());
  }
}

void
RunTiles(itk::ProcessObject & filter, const std::vector<Box> & tiles, const std::function<void(const Box &)> & run)
{
  const MemoryReuse        reuse;
  std::atomic<std::size_t> next{ 0 };
  std::exception_ptr       failure;
  std::mutex               failureMutex;
  // Not every threader waits for the other workers, or keeps the exception's type, when one throws.
  const auto work = [&](itk::SizeValueType) {
    try
    {
      for (std::size_t i = next++; i < tiles.size() && !filter.GetAbortGenerateData(); i = next++)
      {
        run(tiles[i]);
        filter.IncrementProgress(1.0F / static_cast<float>(tiles.size()));
      }
    }
    catch (...)
    {
      next = tiles.size();
      const std::lock_guard lock(failureMutex);
      failure = std::current_exception();
    }
  };
  const unsigned workers = ThreadCountOf(filter);
  filter.GetMultiThreader()->SetNumberOfWorkUnits(workers);
  filter.GetMultiThreader()->ParallelizeArray(0, workers, work, nullptr);
  if (failure)
  {
    std::rethrow_exception(failure);
  }
  CheckAbort(filter);
}

void
WithITKErrors(const itk::Object & filter, const std::function<void()> & run, const char * file, unsigned line)
{
  try
  {
    run();
  }
  catch (const std::invalid_argument & error)
  {
    throw itk::ExceptionObject(
      file, line, std::string(filter.GetNameOfClass()) + ": " + error.what(), filter.GetNameOfClass());
  }
  catch (const std::runtime_error & error)
  {
    throw itk::ExceptionObject(file, line, error.what(), filter.GetNameOfClass());
  }
}

} // namespace jdti::core
