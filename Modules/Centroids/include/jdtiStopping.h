#ifndef jdtiStopping_h
#define jdtiStopping_h

#include <stdexcept>

namespace jdti
{

/** Thrown in place of a result that did not reach its tolerance. */
class ConvergenceError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/** When an iteration ends. */
class Stopping
{
public:
  Stopping() = default;

  /** Once the iteration's error, which has no unit, is at most `tolerance`. */
  static Stopping
  AtTolerance(double tolerance, unsigned int maximumRounds = DefaultMaximumRounds);

  /** After that many rounds, converged or not. */
  static Stopping
  AfterRounds(unsigned int rounds);

  /** Throws ConvergenceError, naming `what`, if the rounds have run out short of the tolerance or the error is NaN. */
  bool
  IsReached(unsigned int roundsDone, double error, const char * what) const;

private:
  static constexpr unsigned int DefaultMaximumRounds = 200;

  double       m_Tolerance = 1e-12;
  unsigned int m_Rounds = DefaultMaximumRounds;
  bool         m_HasTolerance = true;
};

} // namespace jdti

#endif
