#ifndef jdtiNames_h
#define jdtiNames_h

#include "jdtiCenter.h"
#include "jdtiWords.h"

#include <stdexcept>
#include <string>
#include <vector>

namespace jdti::core
{

/** The names of an enumeration's values, on the command line and in Python. Each table stands beside its enumeration.
 */
template <typename TEnum>
struct Names;

template <typename TEnum, typename = decltype(Names<TEnum>::table)>
std::string
NameOf(TEnum value)
{
  for (const auto & [known, name] : Names<TEnum>::table)
  {
    if (known == value)
    {
      return name;
    }
  }
  throw std::invalid_argument("a value lies outside its enumeration");
}

inline std::string
NameOf(Center center)
{
  return CenterNames().at(static_cast<std::size_t>(center));
}

template <typename TEnum>
std::vector<std::string>
AllNames()
{
  std::vector<std::string> names;
  for (const auto & entry : Names<TEnum>::table)
  {
    names.emplace_back(entry.second);
  }
  return names;
}

/** Throws std::invalid_argument, with the names there are. */
template <typename TEnum>
TEnum
FromName(const std::string & name)
{
  for (const auto & [value, known] : Names<TEnum>::table)
  {
    if (name == known)
    {
      return value;
    }
  }
  throw std::invalid_argument("'" + name + "' is not one of " + Joined(AllNames<TEnum>(), ", "));
}

} // namespace jdti::core

#endif
