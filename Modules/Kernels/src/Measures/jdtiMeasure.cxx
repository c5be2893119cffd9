#include "jdtiMeasureMaps.h"

#include <ostream>

namespace jdti
{

std::ostream &
operator<<(std::ostream & stream, Measure measure)
{
  return stream << core::InfoOf(measure).name;
}

} // namespace jdti
