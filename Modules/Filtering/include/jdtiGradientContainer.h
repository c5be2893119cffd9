#ifndef jdtiGradientContainer_h
#define jdtiGradientContainer_h

#include "itkVectorContainer.h"
#include "jdtiScan.h"
#include "vnl/vnl_vector_fixed.h"

namespace jdti::core
{

using GradientContainer = itk::VectorContainer<unsigned int, vnl_vector_fixed<double, 3>>;

/** As in a NRRD, the b-value is that of the longest direction, and the others' go as their squared lengths. */
inline GradientTable
TableOf(const GradientContainer & directions, double bValue)
{
  double longest = 0;
  for (const auto & direction : directions.CastToSTLConstContainer())
  {
    longest = std::max(longest, direction.squared_magnitude());
  }
  GradientTable table;
  for (auto direction : directions.CastToSTLConstContainer())
  {
    table.bValues.push_back(longest > 0 ? bValue * direction.squared_magnitude() / longest : 0);
    direction.normalize();
    table.directions.push_back({ direction[0], direction[1], direction[2] });
  }
  return table;
}

} // namespace jdti::core

#endif
