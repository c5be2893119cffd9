#ifndef jdtiGradientContainer_h
#define jdtiGradientContainer_h

#include "itkVectorContainer.h"
#include "jdtiScan.h"
#include "vnl/vnl_vector_fixed.h"

namespace jdti::core
{

using GradientContainer = itk::VectorContainer<unsigned int, vnl_vector_fixed<double, 3>>;

inline GradientTable
TableOf(const GradientContainer & directions, double bValue)
{
  std::vector<Vector3> gradients;
  for (const auto & direction : directions.CastToSTLConstContainer())
  {
    gradients.push_back({ direction[0], direction[1], direction[2] });
  }
  return MakeGradientTable(gradients, bValue);
}

} // namespace jdti::core

#endif
