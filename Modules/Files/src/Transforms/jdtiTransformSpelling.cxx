#include "Bytes/jdtiText.h"
#include "Transforms/jdtiTransformLink.h"
#include "jdtiFile.h"

namespace jdti::core
{
namespace
{

/** A file's own name comes first, whatever it looks like. */
void
TakePrefix(std::string & text, std::optional<Tool> & tool)
{
  for (const auto & [named, name] : Names<Tool>::table)
  {
    const std::string prefix = Lowercase(name) + ":";
    if (!tool && StartsWith(Lowercase(text), prefix) && !FileExists(text))
    {
      tool = named;
      text.erase(0, prefix.size());
    }
  }
}

/** False for what is no option, and so is part of a file's name. */
bool
TakeOption(std::string_view option, TransformSpelling & spelling)
{
  const std::string word = Lowercase(option);
  if (word == "1" || word == "true" || word == "0" || word == "false")
  {
    spelling.inverse = word == "1" || word == "true";
    spelling.forward = !spelling.inverse;
    return true;
  }
  if (word == "absolute" || word == "relative")
  {
    spelling.absolute = word == "absolute";
    return true;
  }
  const std::size_t equals = word.find('=');
  const std::string key = word.substr(0, equals);
  if (equals == std::string::npos || equals + 1 == word.size() || (key != "moving" && key != "reference"))
  {
    return false;
  }
  (key == "moving" ? spelling.moving : spelling.reference) = option.substr(equals + 1);
  return true;
}

} // namespace

TransformSpelling
TransformSpelling::Parse(const std::string & text)
{
  TransformSpelling spelling;
  std::string       rest = text;
  TakePrefix(rest, spelling.tool);
  if (StartsWith(rest, "[") && !FileExists(rest))
  {
    if (rest.back() != ']')
    {
      throw FileError(text, "is not a file; for an inverse, write \"[FILE,1]\", in quotes");
    }
    rest = std::string(Trimmed(rest.substr(1, rest.size() - 2)));
    TakePrefix(rest, spelling.tool);
  }
  for (std::size_t end = rest.size();
       !FileExists(rest) && end > 0 && (end = rest.rfind(',', end - 1)) != std::string::npos;)
  {
    if (TakeOption(Trimmed(std::string_view(rest).substr(end + 1)), spelling))
    {
      rest = std::string(Trimmed(rest.substr(0, end)));
      end = rest.size();
    }
    else if (FileExists(rest.substr(0, end)))
    {
      throw FileError(
        text,
        "has an unknown option; after the file may come ,1 ,moving=IMAGE ,reference=IMAGE ,relative or ,absolute");
    }
  }
  if (rest.empty())
  {
    throw FileError(Quoted(text), "names no file; give a transform, such as fsl:FILE");
  }
  if (const std::size_t colon = rest.find(':');
      colon != std::string::npos && colon > 1 && !FileExists(rest) && FileExists(rest.substr(colon + 1)))
  {
    throw FileError(text, "has an unknown prefix; those read are itk:, fsl:, mrtrix:, afni: and niftyreg:");
  }
  spelling.path = rest == "identity" && !FileExists(rest) ? "" : rest;
  return spelling;
}

std::optional<Tool>
TransformSpelling::ToolOfFile(std::optional<Tool> stated) const
{
  if (stated && tool && stated != tool)
  {
    throw std::invalid_argument("says that it is " + NameOf(*stated) + "'s, not " + NameOf(*tool) +
                                "'s; give it with no prefix");
  }
  return stated ? stated : tool;
}

} // namespace jdti::core
