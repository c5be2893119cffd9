#include "jdtiCenter.h"

#include <algorithm>
#include <ostream>
#include <stdexcept>

namespace jdti
{

const std::vector<std::string> &
CenterNames()
{
  static const std::vector<std::string> names{ "jeffreys",    "jfr",           "gauss-bregman",
                                               "calvo-oller", "log-euclidean", "euclidean" };
  return names;
}

Center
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

std::ostream &
operator<<(std::ostream & stream, Center center)
{
  return stream << CenterNames().at(static_cast<std::size_t>(center));
}

} // namespace jdti
