#include "jdtiStopping.h"

#include <cmath>
#include <sstream>

namespace jdti
{

Stopping
Stopping::AtTolerance(double tolerance, unsigned int maximumRounds)
{
  if (!std::isfinite(tolerance) || tolerance <= 0)
  {
    throw std::invalid_argument("the tolerance must be positive and finite");
  }
  Stopping stopping;
  stopping.m_Tolerance = tolerance;
  stopping.m_Rounds = maximumRounds;
  return stopping;
}

Stopping
Stopping::AfterRounds(unsigned int rounds)
{
  Stopping stopping;
  stopping.m_Rounds = rounds;
  stopping.m_HasTolerance = false;
  return stopping;
}

bool
Stopping::IsReached(unsigned int roundsDone, double error, const char * what) const
{
  if (m_HasTolerance ? error <= m_Tolerance : roundsDone >= m_Rounds && !std::isnan(error))
  {
    return true;
  }
  if (roundsDone < m_Rounds && !std::isnan(error))
  {
    return false;
  }
  std::ostringstream message;
  message << what << " did not converge: its error is " << error << " after " << roundsDone << " rounds";
  throw ConvergenceError(message.str());
}

} // namespace jdti
