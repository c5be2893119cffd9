#ifndef Command_h
#define Command_h

#include "jdtiJob.h"

#include <limits>

namespace CLI
{
class App;
}

namespace jdti::cli
{

/** The finite numbers that an option takes. */
struct Range
{
  double lowest = std::numeric_limits<double>::lowest();
  double highest = std::numeric_limits<double>::max();
};

constexpr Range NotNegative{ 0 };
constexpr Range Positive{ std::numeric_limits<double>::min() };
constexpr Range Fraction{ 0, 1 };

/** How many numbers an option takes, with commas between. One for all axes stands for three. */
enum class Count
{
  One,
  Any,
  PerAxis
};

/** Of double or std::int64_t. Throws a WrongCall that names the option. */
template <typename T>
std::vector<T>
ParseNumbers(const std::string & option, const std::string & text, Range range, Count count);

/** A front end that runs a command through its parser, so that it has the same defaults and checks: Python, or Slicer.
 */
struct Caller
{
  /** Sees the job once it is parsed. */
  std::function<void(jobs::Job &)> prepare;
  jobs::Report                     report;
};

/** Declares a subcommand's arguments. It keeps CLI11, which is slow to compile, in one source file.
 *
 * Values are left alone where the option is not given. `shown` stands for the value in the help. */
class Usage
{
public:
  using Setter = std::function<void(const std::string &)>;

  explicit Usage(CLI::App & app, Caller * other = nullptr)
    : caller(other)
    , m_App(app)
  {}

  /** Null on the command line. */
  Caller * const caller;

  /** Text under the list of options. */
  void
  Footer(const std::string & text);

  void
  Argument(const std::string & name, std::string & value, const std::string & help, bool required = true);
  void
  Arguments(const std::string & name, std::vector<std::string> & values, const std::string & help);
  void
  Flag(const std::string & name, bool & value, const std::string & help);
  void
  Text(const std::string & name, const std::string & shown, std::string & value, const std::string & help)
  {
    Text(name, shown, Into(value), help);
  }
  void
  Text(const std::string & name, const std::string & shown, const Setter & set, const std::string & help);
  /** An option that may be given several times, or else once with `count` values. */
  void
  Texts(const std::string &        name,
        const std::string &        shown,
        std::vector<std::string> & values,
        const std::string &        help,
        int                        count = 0);
  void
  Choice(const std::string &              name,
         const std::vector<std::string> & choices,
         std::string &                    value,
         const std::string &              help)
  {
    Choice(name, choices, Into(value), help);
  }

  /** For an enumeration, or an optional one. */
  template <typename TEnum, typename TValue>
  void
  Choice(const std::string & name, TValue & value, const std::string & help)
  {
    Choice(
      name, core::AllNames<TEnum>(), [&value](const std::string & text) { value = core::FromName<TEnum>(text); }, help);
  }
  void
  Choice(const std::string &              name,
         const std::vector<std::string> & choices,
         const Setter &                   set,
         const std::string &              help);
  template <typename T>
  void
  Number(const std::string & name,
         const std::string & shown,
         Range               range,
         std::optional<T> &  value,
         const std::string & help)
  {
    Text(
      name,
      shown,
      [=, &value](const std::string & text) { value = ParseNumbers<T>(name, text, range, Count::One)[0]; },
      help);
  }

  template <typename T>
  void
  Numbers(const std::string & name,
          const std::string & shown,
          Range               range,
          std::vector<T> &    values,
          const std::string & help,
          Count               count = Count::Any)
  {
    const auto set = [=, &values](const std::string & text) { values = ParseNumbers<T>(name, text, range, count); };
    Text(name, count == Count::PerAxis ? shown + "[," + shown + "," + shown + "]" : shown, set, help);
  }

  /** Once they are parsed: the command, and its arguments as they were written. */
  jobs::Record
  Given() const;

  void
  Require(const std::string & name);
  void
  AtMostOneOf(const std::vector<std::string> & names);

private:
  static Setter
  Into(std::string & value)
  {
    return [&value](const std::string & text) { value = text; };
  }

  CLI::App & m_App;
};

struct Command
{
  /** Takes the program's own arguments. */
  using Action = std::function<void(const std::vector<std::string> &)>;

  std::string name;
  std::string summary;
  /** Declares the arguments, and returns what runs once they are parsed. */
  std::function<Action(Usage &)> declare;
};

/** For a Caller. The arguments are those after the command's name, and wrong ones are a WrongCall. */
jobs::Report
RunCommand(const Command &                          command,
           const std::vector<std::string> &         arguments,
           const std::function<void(jobs::Job &)> & prepare);

/** Parses the arguments, runs the subcommand, and turns any error into one line and an exit status: 2 for a WrongCall,
 * and 1 for any other. */
int
RunProgram(int argc, char ** argv, const std::vector<Command> & commands);

} // namespace jdti::cli

#endif
