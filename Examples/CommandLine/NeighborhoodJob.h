#ifndef NeighborhoodJob_h
#define NeighborhoodJob_h

#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiNeighborhood.h"

#include <functional>

namespace jdti::cli
{

/** What smooth and downsample share: everything but the weights. */
class NeighborhoodJob
{
public:
  void
  DeclareFiles(Usage & usage);
  void
  DeclareOptions(Usage & usage);

  void
  Run(const std::function<core::Neighborhood(const core::Grid &)> & weightsOn) const;

private:
  /** Throws a UsageError for options that do not go together. */
  Center
  CheckedCenter() const;

  bool
  HasProbabilities() const
  {
    return m_Kind == "probability";
  }

  std::string   m_Input;
  std::string   m_Output;
  std::string   m_MeanInput;
  std::string   m_MeanOutput;
  std::string   m_Kind = "tensor";
  std::string   m_Center = CenterNames().front();
  SourceOptions m_Source;
  RunOptions    m_Run;
  MemoryBudget  m_Budget;
};

} // namespace jdti::cli

#endif
