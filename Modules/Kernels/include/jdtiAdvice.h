#ifndef jdtiAdvice_h
#define jdtiAdvice_h

#include <stdexcept>
#include <string>

namespace jdti::core
{

enum class FrontEnd
{
  CommandLine,
  Python,
  ITK
};

/** A doubt or a refusal, for any front end. */
struct Advice
{
  /** One fixed word for programs, as in docs/messages.md. */
  std::string topic;
  std::string cause;
  /** It names a setting in braces, as {mask} or {order upper}. */
  std::string remedy;

  /** "cause; remedy", with each setting spelt as the front end's users know it. */
  std::string
  Worded(FrontEnd frontEnd) const;

  /** The same, with the name of a file or an image in front. */
  Advice
  About(const std::string & subject) const
  {
    return { topic, subject + ": " + cause, remedy };
  }
};

/** A failure whose remedy is a setting. what() is worded for ITK. */
class Refusal : public std::runtime_error
{
public:
  explicit Refusal(const Advice & reason)
    : std::runtime_error(reason.Worded(FrontEnd::ITK))
    , advice(reason)
  {}

  Advice advice;
};

} // namespace jdti::core

#endif
