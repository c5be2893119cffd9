#ifndef jdtiCenter_h
#define jdtiCenter_h

#include <algorithm>
#include <ostream>
#include <stdexcept>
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
inline const std::vector<std::string> &
CenterNames()
{
  static const std::vector<std::string> names{ "jeffreys",    "jfr",           "gauss-bregman",
                                               "calvo-oller", "log-euclidean", "euclidean" };
  return names;
}

/** Throws std::invalid_argument for a name that is not among CenterNames(). */
inline Center
CenterFromName(const std::string & name)
{
  const auto & names = CenterNames();
  const auto   found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
  {
    std::string message = "unknown center '" + name + "'; choose one of";
    for (const auto & known : names)
    {
      message += " " + known;
    }
    throw std::invalid_argument(message);
  }
  return static_cast<Center>(found - names.begin());
}

inline std::ostream &
operator<<(std::ostream & stream, Center center)
{
  return stream << CenterNames().at(static_cast<std::size_t>(center));
}

} // namespace jdti

#endif
