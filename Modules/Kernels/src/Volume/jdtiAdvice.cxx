#include "jdtiAdvice.h"

#include <algorithm>

namespace jdti::core
{
namespace
{

std::string
Spelt(std::string setting, const std::string & value, FrontEnd frontEnd)
{
  if (frontEnd == FrontEnd::CommandLine)
  {
    return "--" + setting + (value.empty() ? "" : " " + value);
  }
  if (frontEnd == FrontEnd::Python)
  {
    std::replace(setting.begin(), setting.end(), '-', '_');
    const bool plain = value.empty() || (value[0] >= '0' && value[0] <= '9');
    return setting == "force" ? "overwrite=True" : setting + "=" + (plain ? value : "'" + value + "'");
  }
  if (setting == "frame" && value == "auto")
  {
    return "the reader's AutomaticFileFrameOn()";
  }
  if (setting == "order" || setting == "frame")
  {
    return (setting == "order" ? "the reader's SetFileOrder(" : "the reader's SetFileFrame(") + value + ")";
  }
  std::string setter = "Set";
  for (std::size_t i = 0; i < setting.size(); ++i)
  {
    const bool starts = i == 0 || setting[i - 1] == '-';
    if (setting[i] != '-')
    {
      setter += static_cast<char>(setting[i] + (starts ? 'A' - 'a' : 0));
    }
  }
  return setter + (setting == "mask" ? "Image(" : "(") + value + ")";
}

} // namespace

std::string
Advice::Worded(FrontEnd frontEnd) const
{
  std::string text = cause + "; ";
  std::size_t done = 0;
  for (std::size_t open = 0; (open = remedy.find('{', done)) != std::string::npos;)
  {
    const std::size_t close = remedy.find('}', open);
    const std::size_t space = std::min(remedy.find(' ', open), close);
    text += remedy.substr(done, open - done) + Spelt(remedy.substr(open + 1, space - open - 1),
                                                     space < close ? remedy.substr(space + 1, close - space - 1) : "",
                                                     frontEnd);
    done = std::min(close, remedy.size() - 1) + 1;
  }
  return text + remedy.substr(done);
}

} // namespace jdti::core
