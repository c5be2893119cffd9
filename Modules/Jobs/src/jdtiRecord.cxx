#include "jdtiRecord.h"

#include <nlohmann/json.hpp>

namespace jdti::jobs
{

void
Record::Set(const std::string & key, const Record & part)
{
  for (const auto & [inner, value] : part.m_Entries)
  {
    m_Entries.emplace_back(key.empty() ? inner : key + "/" + inner, value);
  }
}

std::string
Record::Json(int indent) const
{
  using Tree = nlohmann::ordered_json;
  Tree tree = Tree::object();
  for (const auto & [key, value] : m_Entries)
  {
    Tree & leaf = tree[Tree::json_pointer("/" + key)];
    std::visit(
      [&leaf](const auto & held) {
        if constexpr (std::is_same_v<decltype(held), const EmptyList &>)
        {
          leaf = Tree::array();
        }
        else
        {
          leaf = held;
        }
      },
      value);
  }
  // A file's name need not be UTF-8.
  return tree.dump(indent, ' ', false, Tree::error_handler_t::replace) + "\n";
}

std::string
Record::JsonList(const std::vector<Record> & records)
{
  std::string list;
  for (const Record & record : records)
  {
    list += (list.empty() ? "" : ",\n") + record.Json();
    list.pop_back();
  }
  return "[" + list + "]\n";
}

} // namespace jdti::jobs
