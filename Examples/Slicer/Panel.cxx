#include "Panel.h"

#include "Command.h"
#include "jdtiFile.h"
#include "jdtiProcess.h"

#include <cctype>
#include <cmath>
#include <iostream>
#include <memory>
#include <sstream>

namespace jdti::slicer
{
namespace
{

using jobs::WrongCall;

std::string
Escaped(const std::string & text)
{
  std::string escaped;
  for (const char c : text)
  {
    escaped += c == '&' ? "&amp;" : (c == '<' ? "&lt;" : std::string(1, c));
  }
  return escaped;
}

std::string
Tagged(const std::string & tag, const std::string & text)
{
  return "<" + tag + ">" + Escaped(text) + "</" + tag + ">\n";
}

std::string
Tagged(const std::string & tag, double number)
{
  std::ostringstream text;
  text << number;
  return Tagged(tag, text.str());
}

std::string
Constraints(Slider slider)
{
  return "<constraints>\n" + Tagged("minimum", slider.lowest) + Tagged("maximum", slider.highest) +
         Tagged("step", slider.step) + "</constraints>\n";
}

/** Slicer allows no hyphen in a flag. */
std::string
FlagOf(const Wording & wording)
{
  std::string flag = wording.name;
  std::replace(flag.begin(), flag.end(), '-', '_');
  return flag;
}

/** A script can set what a slider cannot. */
double
Checked(const Wording & wording, const std::string & text, Slider slider)
{
  const double value = cli::ParseNumber("--" + wording.name, text, { slider.lowest, slider.highest });
  if (slider.step == 1 && value != std::floor(value))
  {
    throw WrongCall("--" + wording.name + ": '" + text + "' is not a whole number");
  }
  return value;
}

/** Slicer searches all the output so far at each report, so there is at most one for each percent. */
std::function<void(double)>
ProgressToSlicer()
{
  // A job reports through copies of this.
  return [shown = std::make_shared<int>(-1)](double fraction) {
    if (const int percent = static_cast<int>(100 * fraction); percent > *shown)
    {
      *shown = percent;
      std::cout << Tagged("filter-progress", percent / 100.0) << std::flush;
    }
  };
}

/** In place of each whole `name`. */
void
PutLabel(std::string & message, const std::string & name, const std::string & label)
{
  for (std::size_t at = message.find(name); at != std::string::npos; at = message.find(name, at + 1))
  {
    if (const char next = message[at + name.size()]; next != '-' && std::isalpha(static_cast<unsigned char>(next)) == 0)
    {
      message.replace(at, name.size(), '"' + label + '"');
    }
  }
}

} // namespace

Panel::Panel(std::string title, std::string help, jobs::FilterJob & job)
  : m_Title(std::move(title))
  , m_Help(std::move(help))
  , m_Job(job)
{
  // Slicer drops a measurement frame when it saves tensors, so the output must need none.
  job.convention = FileConvention::Slicer;
  // One node may be both the input and the output.
  job.overwrite = true;

  Group("Volumes");
  Add({ { "input", "Input tensors", "A diffusion tensor volume." },
        R"(image type="tensor")",
        Tagged("channel", "input") + Tagged("index", 0),
        [&job](const std::string & path) { job.input = path; },
        true });
  Add({ { "output", "Output tensors", "The result, in the unit of the input." },
        R"(image type="tensor" reference="input")",
        Tagged("channel", "output") + Tagged("index", 1),
        [&job](const std::string & path) { job.output = path; },
        true });
  Node(
    { "mask", "Mask", "Optional: a label map on the input's grid. Voxels of label 0 have no weight, and become zero." },
    R"(image type="label")",
    [&job](const std::string & path) { job.reading.mask = path; });
}

void
Panel::Group(const std::string & label, bool advanced)
{
  m_Headings.push_back({ label, advanced, {} });
}

void
Panel::Add(Parameter parameter)
{
  m_Headings.back().parameters.push_back(std::move(parameter));
}

void
Panel::Node(const Wording & wording, const std::string & element, Setter set)
{
  Add({ wording, element, Tagged("channel", "input"), std::move(set) });
}

void
Panel::Number(const Wording & wording, Slider slider, double initial, const std::function<void(double)> & set)
{
  set(initial);
  Add({ wording,
        slider.step == 1 ? "integer" : "double",
        Tagged("default", initial) + Constraints(slider),
        [=](const std::string & text) { set(Checked(wording, text, slider)); } });
}

void
Panel::PerAxis(const Wording &                                          wording,
               Slider                                                   slider,
               const std::string &                                      initial,
               const std::function<void(const std::vector<double> &)> & set)
{
  const auto parse = [=](const std::string & text) {
    std::vector<double> values;
    std::istringstream  list(text);
    for (std::string number; std::getline(list >> std::ws, number, ',');)
    {
      values.push_back(Checked(wording, number, slider));
    }
    if (values.size() != 1 && values.size() != 3)
    {
      throw WrongCall("--" + wording.name + ": give one number, or three with commas between");
    }
    values.resize(3, values[0]);
    set(values);
  };
  if (!initial.empty())
  {
    parse(initial);
  }
  Add({ wording,
        slider.step == 1 ? "integer-vector" : "double-vector",
        Tagged("default", initial) + Constraints(slider),
        parse });
}

void
Panel::Switch(const Wording & wording, bool & value)
{
  Add({ wording, "boolean", Tagged("default", "false"), [&value](const std::string &) { value = true; } });
}

void
Panel::Choice(const Wording &                  wording,
              const std::vector<std::string> & choices,
              const std::string &              initial,
              const Setter &                   set)
{
  std::string details = Tagged("default", initial);
  std::string listed;
  for (const std::string & choice : choices)
  {
    details += Tagged("element", choice);
    listed += (listed.empty() ? "" : ", ") + choice;
  }
  Add({ wording, "string-enumeration", details, [=](const std::string & text) {
         if (std::find(choices.begin(), choices.end(), text) == choices.end())
         {
           throw WrongCall("--" + wording.name + ": '" + text + "' is not one of " + listed);
         }
         set(text);
       } });
}

void
Panel::Advanced()
{
  Group("Advanced", true);
  Add({ { "floor",
          "Eigenvalue floor",
          "Smaller eigenvalues are first raised to this, in the volume's unit. auto is about a tenth of the tissue's "
          "mean diffusivity. With 0, tensors that are not positive definite have no weight." },
        "string",
        Tagged("default", "auto"),
        [this](const std::string & text) {
          m_Job.reading.floor =
            text == "auto" ? std::nullopt : std::optional(cli::ParseNumber("--floor", text, cli::NotNegative));
        } });
  Number({ "threads", "Threads", "0 uses every core. The result is the same for any number." },
         { 0, 256, 1 },
         0,
         [this](double count) {
           m_Job.threads = count > 0 ? std::optional(static_cast<std::int64_t>(count)) : std::nullopt;
         });
}

void
Panel::Center(jobs::NeighborhoodJob & job)
{
  Choice({ "center",
           "Centre",
           "How tensors are averaged. On tensors the first four are equal; the last two are for comparison." },
         CenterNames(),
         core::NameOf(job.center),
         [&job](const std::string & name) { job.center = CenterFromName(name); });
}

std::vector<Panel::Parameter>
Panel::Parameters() const
{
  std::vector<Parameter> all;
  for (const Heading & heading : m_Headings)
  {
    all.insert(all.end(), heading.parameters.begin(), heading.parameters.end());
  }
  return all;
}

std::string
Panel::Xml() const
{
  std::string xml = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<executable>\n" +
                    Tagged("category", "Diffusion.Process") + Tagged("title", m_Title) + Tagged("description", m_Help) +
                    Tagged("version", JDTI_VERSION) + Tagged("license", "Apache 2.0") +
                    Tagged("contributor", "JeffreysDTI") +
                    Tagged("acknowledgements", "F. Nielsen, Fast proxy centers for Jeffreys centroids, 2024.");
  for (const Heading & heading : m_Headings)
  {
    xml += (heading.advanced ? "<parameters advanced=\"true\">\n" : "<parameters>\n") + Tagged("label", heading.label) +
           Tagged("description", heading.label);
    for (const auto & [wording, element, details, set, positional] : heading.parameters)
    {
      xml += "<" + element + ">\n" + Tagged("name", FlagOf(wording)) +
             (positional ? "" : Tagged("longflag", FlagOf(wording))) + Tagged("label", wording.label) +
             Tagged("description", wording.help) + details + "</" + element.substr(0, element.find(' ')) + ">\n";
    }
    xml += "</parameters>\n";
  }
  return xml + "</executable>\n";
}

std::string
Panel::Help(const std::string & program) const
{
  std::string help =
    m_Title + ", a module of 3D Slicer. " + m_Help + "\n\nUsage: " + program + " [OPTIONS] IN OUT.nrrd\n\n";
  for (const Parameter & parameter : Parameters())
  {
    const Wording & wording = parameter.wording;
    help +=
      parameter.positional ? "" : "  --" + FlagOf(wording) + "\n      " + wording.label + ". " + wording.help + "\n";
  }
  return help;
}

void
Panel::Parse(const std::vector<std::string> & arguments)
{
  const auto set = [this](const Parameter & parameter, const std::string & value) {
    // Slicer names such a file after its node's class.
    if (value.find("_vtkMRML") != std::string::npos)
    {
      m_Labels.emplace(value, parameter.wording.label);
      // It runs the module all the same.
      if (parameter.wording.name != "output" && !core::FileExists(value))
      {
        throw core::FileError(value, "Slicer could not save it for the module; see Slicer's error log");
      }
    }
    parameter.set(value);
  };
  const std::vector<Parameter> parameters = Parameters();
  auto                         place = parameters.begin();
  for (std::size_t i = 1; i < arguments.size(); ++i)
  {
    const auto flagged = std::find_if(parameters.begin(), parameters.end(), [&](const Parameter & parameter) {
      return !parameter.positional && arguments[i] == "--" + FlagOf(parameter.wording);
    });
    if (flagged == parameters.end())
    {
      if (!place->positional || arguments[i].rfind("--", 0) == 0)
      {
        throw WrongCall("the argument '" + arguments[i] + "' is not expected; see --help");
      }
      set(*place++, arguments[i]);
    }
    else if (flagged->element == "boolean" || ++i < arguments.size())
    {
      set(*flagged, arguments[i]);
    }
    else
    {
      throw WrongCall("--" + flagged->wording.name + ": the value is missing");
    }
  }
  if (place->positional)
  {
    throw WrongCall("--" + place->wording.name + " is missing; see --help");
  }
}

std::string
Panel::Reworded(std::string message) const
{
  for (const auto & [file, label] : m_Labels)
  {
    PutLabel(message, file, label);
  }
  for (const Parameter & parameter : Parameters())
  {
    PutLabel(message, "--" + parameter.wording.name, parameter.wording.label);
  }
  return message;
}

std::string
Panel::Advised(const core::Advice & advice) const
{
  const std::string text = Reworded(advice.Worded(core::FrontEnd::CommandLine));
  return text.find(" --") == std::string::npos ? text : text + " (with the jdti command, outside Slicer)";
}

int
Panel::Run(int argc, char ** argv, const std::function<jobs::Report()> & runJob)
{
  core::ClaimProcess("Error: ");
  const std::vector<std::string> arguments = core::ProgramArguments(argc, argv);
  if (arguments.size() == 2 && (arguments[1] == "--xml" || arguments[1] == "--help"))
  {
    std::cout << (arguments[1] == "--xml" ? Xml() : Help(core::FileNameOf(arguments[0])));
    return 0;
  }
  const auto fail = [this](int status, const std::string & message) {
    std::cerr << "Error: " << Reworded(message) << '\n';
    return status;
  };
  try
  {
    Parse(arguments);
    // Slicer cancels by killing the process, and an output has no name until it is whole.
    m_Job.progress = ProgressToSlicer();
    std::cout << "<filter-start>\n"
              << Tagged("filter-name", m_Title) << Tagged("filter-comment", m_Title) << "</filter-start>" << std::endl;
    const jobs::Report report = runJob();
    m_Job.progress(1);
    std::cout << "<filter-end>\n" << Tagged("filter-name", m_Title) << "</filter-end>\n";
    for (const std::string & note : report.notes)
    {
      // Slicer searches this stream for tags.
      std::cout << Escaped(Reworded(note)) << '\n';
    }
    // Slicer draws attention only to standard error.
    for (const core::Advice & warning : report.warnings)
    {
      std::cerr << "Warning: " << Advised(warning) << '\n';
    }
    return 0;
  }
  catch (const WrongCall & error)
  {
    return fail(2, error.what());
  }
  catch (const core::Refusal & error)
  {
    return fail(1, Advised(error.advice));
  }
  catch (const std::bad_alloc &)
  {
    return fail(1, "out of memory; give fewer --threads, or close other volumes");
  }
  catch (const std::exception & error)
  {
    return fail(1, error.what());
  }
}

} // namespace jdti::slicer
