#ifndef Manual_h
#define Manual_h

#include <string>
#include <vector>

namespace jdti::cli
{

/** What the help says of an argument or an option. */
struct Entry
{
  /** An argument has one, such as IN; an option, its short name and then its long one. */
  std::vector<std::string> names;
  /** What stands for the value; empty for a flag and an argument. */
  std::string              value;
  std::vector<std::string> choices;
  std::string              help;
  bool                     required = false;
  bool                     repeats = false;

  bool
  IsOption() const
  {
    return names.front().front() == '-';
  }

  bool
  operator==(const Entry & other) const
  {
    return names == other.names && value == other.value && help == other.help;
  }
};

struct Page
{
  std::string        command;
  std::string        summary;
  std::vector<Entry> entries;
  std::string        footer;
};

std::string
ManPage(const std::vector<Page> & pages, const std::string & summary, const std::string & version);

std::string
MarkdownReference(const std::vector<Page> & pages);

/** For "bash" or "zsh". */
std::string
Completion(const std::vector<Page> & pages, const std::string & shell);

/** "; did you mean X?", if one of the known words is a slip or two away, or begins with the word. */
std::string
Suggestion(const std::string & word, const std::vector<std::string> & known);

} // namespace jdti::cli

#endif
