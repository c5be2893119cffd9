#include "Command.h"

#include "Manual.h"
#include "jdtiLayout.h"
#include "jdtiProcess.h"
#include "jdtiWords.h"

#include <CLI/CLI.hpp>

#include <iostream>
#include <map>
#include <sstream>

namespace jdti::cli
{
namespace
{

std::string
Describe(Range range)
{
  const std::string least =
    range.lowest == Positive.lowest ? " above 0" : " of at least " + core::Rounded(range.lowest, 12);
  return (range.lowest != Range{}.lowest ? least : "") +
         (range.highest != Range{}.highest ? " and at most " + core::Rounded(range.highest, 12) : "");
}

constexpr const char * Summary = "Filters diffusion tensor volumes with Jeffreys centroids.";

Page
PageOf(const CLI::App & command)
{
  Page page{ command.get_name(), command.get_description(), {}, command.get_footer() };
  for (const CLI::Option * option : command.get_options())
  {
    if (option == command.get_help_ptr())
    {
      continue;
    }
    Entry & entry = page.entries.emplace_back();
    entry.names = CLI::detail::split(option->get_name(option->get_positional(), !option->get_positional()), ',');
    // As "NAME:{first,second}".
    const std::string type = option->get_expected_max() == 0 ? "" : option->get_type_name();
    const std::size_t brace = type.find('{');
    entry.value = type.substr(0, type.find(':'));
    if (brace != std::string::npos)
    {
      entry.choices = CLI::detail::split(type.substr(brace + 1, type.find('}') - brace - 1), ',');
    }
    entry.help = option->get_description();
    entry.required = option->get_required();
    entry.repeats = option->get_expected_max() > 1;
  }
  std::stable_partition(
    page.entries.begin(), page.entries.end(), [](const Entry & entry) { return !entry.IsOption(); });
  return page;
}

std::vector<Page>
PagesOf(const CLI::App & app)
{
  std::vector<Page> pages;
  for (const CLI::App * command : app.get_subcommands({}))
  {
    pages.push_back(PageOf(*command));
  }
  return pages;
}

/** The commands that describe the others. */
std::vector<Command>
Describers(const CLI::App & app)
{
  const auto manual = [&app](Usage & usage) -> Command::Action {
    const auto markdown = std::make_shared<bool>();
    usage.Flag("--markdown", *markdown, "Print Markdown, in place of a man page");
    usage.Footer("Example: jdti manual | man -l -");
    return [&app, markdown](const auto &) {
      std::cout << (*markdown ? MarkdownReference(PagesOf(app)) : ManPage(PagesOf(app), Summary, JDTI_VERSION));
    };
  };
  const auto completion = [&app](Usage & usage) -> Command::Action {
    const auto shell = std::make_shared<std::string>();
    usage.Choice("SHELL", { "bash", "zsh" }, *shell, "The shell");
    usage.Require("SHELL");
    usage.Footer("Example: eval \"$(jdti completion bash)\"");
    return [&app, shell](const auto &) { std::cout << Completion(PagesOf(app), *shell); };
  };
  return { { "manual", "Print the manual of all commands", manual },
           { "completion", "Print a script that completes commands and options in a shell", completion } };
}

/** CLI11's words, unless a misspelt option or value explains them better. */
std::string
Explain(const CLI::ParseError & error, const CLI::App & command, const std::vector<std::string> & arguments)
{
  const std::vector<Entry> entries = PageOf(command).entries;
  std::vector<std::string> options{ "--help", "--version" };
  for (const Entry & entry : entries)
  {
    options.push_back(entry.names.back());
  }
  for (auto argument = arguments.begin(); argument != arguments.end() && *argument != "--"; ++argument)
  {
    const std::size_t equals = argument->find('=');
    const std::string name = argument->substr(0, equals);
    const std::string value =
      equals != std::string::npos ? argument->substr(equals + 1) : (argument + 1 != arguments.end() ? argument[1] : "");
    const auto entry =
      std::find_if(entries.begin(), entries.end(), [&](const Entry & each) { return each.names.back() == name; });
    const bool longOption = name.rfind("--", 0) == 0;
    if (longOption && std::count(options.begin(), options.end(), name) == 0)
    {
      return "there is no option " + name + Suggestion(name, options);
    }
    // FSL and MRtrix spell their options with one dash.
    if (!longOption && name.size() > 2 && std::count(options.begin(), options.end(), "-" + name) > 0)
    {
      return "there is no option " + name + Suggestion("-" + name, options);
    }
    if (entry != entries.end() && !entry->choices.empty() && !value.empty() &&
        std::count(entry->choices.begin(), entry->choices.end(), CLI::detail::to_lower(value)) == 0)
    {
      const std::string program = name == "--order" ? core::OrderOfProgram(value) : "";
      return error.what() + (program.empty() ? Suggestion(value, entry->choices) : "; " + program);
    }
  }
  return error.what();
}

int
Fail(int status, std::string message)
{
  std::replace(message.begin(), message.end(), '\n', ' ');
  std::cerr << "jdti: error: " << message << '\n';
  return status;
}

} // namespace

template <typename T>
std::vector<T>
ParseNumbers(const std::string & option, const std::string & text, Range range, Count count)
{
  std::vector<T> values;

  for (const std::string & item : count == Count::One ? std::vector{ text } : CLI::detail::split(text + ",", ','))
  {
    std::istringstream stream(item);
    T &                value = values.emplace_back();
    const bool         parsed = stream >> value && (stream >> std::ws).eof();
    if (!parsed || !(static_cast<double>(value) >= range.lowest && static_cast<double>(value) <= range.highest))
    {
      throw jobs::WrongCall(option + " is '" + item + "'; give a " + (std::is_integral_v<T> ? "whole" : "finite") +
                            " number" + Describe(range));
    }
  }
  if (count == Count::PerAxis && values.size() != 1 && values.size() != 3)
  {
    throw jobs::WrongCall(option + " is '" + text +
                          "'; give one value, or three with commas between (decimals take a point)");
  }
  values.resize(count == Count::PerAxis ? 3 : values.size(), T{ values.front() });
  return values;
}

template std::vector<double>
ParseNumbers(const std::string &, const std::string &, Range, Count);
template std::vector<std::int64_t>
ParseNumbers(const std::string &, const std::string &, Range, Count);

void
Usage::Footer(const std::string & text)
{
  m_App.footer(text);
}

void
Usage::Argument(const std::string & name, std::string & value, const std::string & help, bool required)
{
  m_App.add_option(name, value, help)->required(required)->type_name("");
}

void
Usage::Arguments(const std::string & name, std::vector<std::string> & values, const std::string & help)
{
  m_App.add_option(name, values, help)->required()->type_name("");
}

void
Usage::Flag(const std::string & name, bool & value, const std::string & help)
{
  m_App.add_flag(name, value, help);
}

void
Usage::Text(const std::string & name, const std::string & shown, const Setter & set, const std::string & help)
{
  // An empty value is nearly always an unset shell variable, and must not pass for an option left out.
  const auto notEmpty = [](const std::string & text) { return std::string(text.empty() ? "the value is empty" : ""); };
  m_App.add_option_function(name, set, help)->type_name(shown)->check(notEmpty);
}

void
Usage::Texts(const std::string &        name,
             const std::string &        shown,
             std::vector<std::string> & values,
             const std::string &        help,
             int                        count)
{
  CLI::Option * option = m_App.add_option(name, values, help)->type_name(shown)->allow_extra_args(false);
  if (count > 0)
  {
    option->type_size(count)->expected(1);
  }
}

void
Usage::Choice(const std::string &              name,
              const std::vector<std::string> & choices,
              const Setter &                   set,
              const std::string &              help)
{
  m_App.add_option_function(name, set, help)->type_name("NAME")->transform(CLI::IsMember(choices, CLI::ignore_case));
}

jobs::Record
Usage::Given() const
{
  jobs::Record call;
  call.Set("command", m_App.get_name());
  for (const CLI::Option * option : m_App.parse_order())
  {
    const std::string key = "options/" + option->get_single_name();
    const auto &      values = option->results();
    if (option->get_expected_max() == 0)
    {
      call.Set(key, true);
    }
    else
    {
      values.size() == 1 ? call.Set(key, values.front()) : call.Set(key, values);
    }
  }
  return call;
}

void
Usage::Require(const std::string & name)
{
  m_App.get_option(name)->required();
}

void
Usage::AtMostOneOf(const std::vector<std::string> & names)
{
  for (std::size_t i = 0; i < names.size(); ++i)
  {
    for (std::size_t j = 0; j < i; ++j)
    {
      m_App.get_option(names[i])->excludes(m_App.get_option(names[j]));
    }
  }
}

jobs::Report
RunCommand(const Command &                          command,
           const std::vector<std::string> &         arguments,
           const std::function<void(jobs::Job &)> & prepare)
{
  CLI::App              app(command.summary, command.name);
  Caller                caller{ prepare, {} };
  Usage                 usage(app, &caller);
  const Command::Action action = command.declare(usage);
  try
  {
    app.parse(std::vector(arguments.rbegin(), arguments.rend()));
  }
  catch (const CLI::ParseError & error)
  {
    throw jobs::WrongCall(Explain(error, app, arguments));
  }
  action(arguments);
  return caller.report;
}

int
RunProgram(int argc, char ** argv, const std::vector<Command> & commands)
{
  core::ClaimProcess("jdti: error: ");
  std::vector<std::string> arguments = core::ProgramArguments(argc, argv);
  if (argc > 1 && arguments[1] == "help")
  {
    arguments.erase(arguments.begin() + 1);
    arguments.emplace_back("--help");
  }
  CLI::App app(Summary, "jdti");
  app.set_version_flag("--version", "jdti " JDTI_VERSION);
  app.require_subcommand(0, 1);
  try
  {
    std::vector<Command> all = Describers(app);
    all.insert(all.begin(), commands.begin(), commands.end());
    std::vector<std::string>               names;
    std::map<std::string, Command::Action> actions;
    for (const Command & command : all)
    {
      names.push_back(command.name);
      Usage usage(*app.add_subcommand(command.name, command.summary));
      actions[command.name] = command.declare(usage);
    }
    if (argc > 1 && arguments[1][0] != '-' && actions.count(arguments[1]) == 0)
    {
      throw jobs::WrongCall("there is no command '" + arguments[1] + "' among " + CLI::detail::join(names, ", ") +
                            Suggestion(arguments[1], names));
    }
    app.parse(std::vector(arguments.rbegin(), arguments.rend() - 1));
    if (app.get_subcommands().empty())
    {
      std::cerr << app.help();
      return 2;
    }
    actions[app.get_subcommands().front()->get_name()](arguments);
    return std::cout.flush() ? 0 : Fail(1, "cannot write to standard output");
  }
  catch (const CLI::Success & request)
  {
    return app.exit(request);
  }
  catch (const CLI::ParseError & error)
  {
    const auto  given = app.get_subcommands();
    std::string message = Explain(error, given.empty() ? app : *given.front(), arguments);
    message += message.back() == '?' ? " See" : "; see";
    return Fail(2, message + " 'jdti " + (given.empty() ? "" : given.front()->get_name() + " ") + "--help'");
  }
  catch (const jobs::WrongCall & error)
  {
    return Fail(2, error.what());
  }
  catch (const core::Refusal & error)
  {
    return Fail(1, error.advice.Worded(core::FrontEnd::CommandLine));
  }
  catch (const std::bad_alloc &)
  {
    return Fail(1, "out of memory; give a smaller --max-memory where the command has it, or fewer --threads");
  }
  catch (const std::exception & error)
  {
    return Fail(1, error.what());
  }
}

} // namespace jdti::cli
