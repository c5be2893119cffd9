#ifndef jdtiRecord_h
#define jdtiRecord_h

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace jdti::jobs
{

/** Findings for programs to read. A key is a path, such as "inputs/0/order". */
class Record
{
public:
  template <typename T>
  void
  Set(const std::string & key, const T & value)
  {
    if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, std::nullptr_t>)
    {
      m_Entries.emplace_back(key, value);
    }
    else if constexpr (std::is_arithmetic_v<T>)
    {
      m_Entries.emplace_back(key, static_cast<std::conditional_t<std::is_integral_v<T>, std::int64_t, double>>(value));
    }
    else if constexpr (std::is_convertible_v<T, std::string>)
    {
      m_Entries.emplace_back(key, std::string(value));
    }
    else
    {
      m_Entries.emplace_back(key, EmptyList{});
      for (std::size_t i = 0; i < value.size(); ++i)
      {
        Set(key + "/" + std::to_string(i), value[i]);
      }
    }
  }

  /** With no key, the part's entries become this record's own. */
  void
  Set(const std::string & key, const Record & part);

  /** One object, and a line end. A negative indent keeps it to one line. */
  std::string
  Json(int indent = 2) const;

  static std::string
  JsonList(const std::vector<Record> & records);

private:
  using EmptyList = std::monostate;
  std::vector<std::pair<std::string, std::variant<EmptyList, std::nullptr_t, bool, std::int64_t, double, std::string>>>
    m_Entries;
};

} // namespace jdti::jobs

#endif
