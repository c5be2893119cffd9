#ifndef jdtiCenter_h
#define jdtiCenter_h

#include <iosfwd>
#include <string>
#include <vector>

namespace jdti
{

/** Which centre stands for a weighted set. */
enum class Center
{
  Jeffreys,
  JeffreysFisherRao,
  GaussBregman,
  CalvoOller,
  LogEuclidean,
  Euclidean
};

/** The names of the command line and of Python, in the order of the enumeration. */
const std::vector<std::string> &
CenterNames();

/** Throws std::invalid_argument for a name that is not among CenterNames(). */
Center
CenterFromName(const std::string & name);

std::ostream &
operator<<(std::ostream & stream, Center center);

} // namespace jdti

#endif
