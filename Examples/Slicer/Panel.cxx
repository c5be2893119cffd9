#include "Panel.h"

#include "jdtiFile.h"
#include "jdtiProcess.h"
#include "jdtiWords.h"

#include <cctype>
#include <iostream>
#include <memory>
#include <utility>

namespace jdti::slicer
{
namespace
{

using core::Escaped;
using jobs::WrongCall;

std::string
Tagged(const std::string & tag, const std::string & text)
{
  return "<" + tag + ">" + Escaped(text) + "</" + tag + ">\n";
}

std::string
Constraints(Slider slider)
{
  return "<constraints>\n" + Tagged("minimum", core::Rounded(slider.lowest)) +
         Tagged("maximum", core::Rounded(slider.highest)) + Tagged("step", core::Rounded(slider.step)) +
         "</constraints>\n";
}

/** Slicer allows no hyphen in a flag. */
std::string
FlagOf(const Wording & wording)
{
  return core::Replaced(wording.name, { { "-", "_" } });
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
      std::cout << Tagged("filter-progress", core::Rounded(percent / 100.0)) << std::flush;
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

Panel::Panel(std::string title, std::string help)
  : m_Title(std::move(title))
  , m_Help(std::move(help))
{
  Group("Volumes");
  Add({ { "input", "Input tensors", "A diffusion tensor volume." },
        R"(image type="tensor")",
        "",
        Tagged("channel", "input") + Tagged("index", "0"),
        true });
  Add({ { "output", "Output tensors", "The result, in the unit of the input." },
        R"(image type="tensor" reference="input")",
        "",
        Tagged("channel", "output") + Tagged("index", "1"),
        true });
  Node(
    { "mask", "Mask", "Optional: a label map on the input's grid. Voxels of label 0 have no weight, and become zero." },
    R"(image type="label")");
}

void
Panel::Group(const std::string & label, bool advanced)
{
  m_NextHeading = std::string(m_Parameters.empty() ? "" : "</parameters>\n") +
                  (advanced ? "<parameters advanced=\"true\">\n" : "<parameters>\n") + Tagged("label", label) +
                  Tagged("description", label);
}

void
Panel::Add(Parameter parameter)
{
  parameter.heading = std::exchange(m_NextHeading, "");
  m_Parameters.push_back(std::move(parameter));
}

void
Panel::Node(const Wording & wording, const std::string & element)
{
  Add({ wording, element, "", Tagged("channel", "input") });
}

void
Panel::Numbers(const Wording & wording, Slider slider, const std::string & initial, const std::string & kind)
{
  Add({ wording,
        (slider.step == 1 ? "integer" : "double") + kind,
        initial,
        Tagged("default", initial) + Constraints(slider) });
}

void
Panel::Switch(const Wording & wording)
{
  Add({ wording, "boolean", "", Tagged("default", "false") });
}

void
Panel::Choice(const Wording & wording, const std::vector<std::string> & choices)
{
  std::string details = Tagged("default", choices.front());
  for (const std::string & choice : choices)
  {
    details += Tagged("element", choice);
  }
  Add({ wording, "string-enumeration", choices.front(), details });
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
        "auto",
        Tagged("default", "auto") });
  Numbers({ "threads", "Threads", "0 uses every core. The result is the same for any number." }, { 0, 256, 1 }, "0");
}

void
Panel::Center()
{
  Choice({ "center",
           "Centre",
           "How tensors are averaged. On tensors the first four are equal; the last two are for comparison." },
         CenterNames());
}

std::string
Panel::Xml() const
{
  std::string xml = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<executable>\n" +
                    Tagged("category", "Diffusion.Process") + Tagged("title", m_Title) + Tagged("description", m_Help) +
                    Tagged("version", JDTI_VERSION) + Tagged("license", "Apache 2.0") +
                    Tagged("contributor", "JeffreysDTI") +
                    Tagged("acknowledgements", "F. Nielsen, Fast proxy centers for Jeffreys centroids, 2024.");
  for (const auto & [wording, element, initial, details, positional, heading] : m_Parameters)
  {
    xml += heading + "<" + element + ">\n" + Tagged("name", FlagOf(wording)) +
           (positional ? "" : Tagged("longflag", FlagOf(wording))) + Tagged("label", wording.label) +
           Tagged("description", wording.help) + details + "</" + element.substr(0, element.find(' ')) + ">\n";
  }
  return xml + "</parameters>\n</executable>\n";
}

std::string
Panel::Help(const std::string & program) const
{
  std::string help =
    m_Title + ", a module of 3D Slicer. " + m_Help + "\n\nUsage: " + program + " [OPTIONS] IN OUT.nrrd\n\n";
  for (const Parameter & parameter : m_Parameters)
  {
    const Wording & wording = parameter.wording;
    help +=
      parameter.positional ? "" : "  --" + FlagOf(wording) + "\n      " + wording.label + ". " + wording.help + "\n";
  }
  return help;
}

Panel::Settings
Panel::Gather(const std::vector<std::string> & arguments)
{
  Settings settings;
  auto     place = m_Parameters.begin();
  for (std::size_t i = 1; i < arguments.size(); ++i)
  {
    auto parameter = std::find_if(m_Parameters.begin(), m_Parameters.end(), [&](const Parameter & each) {
      return !each.positional && arguments[i] == "--" + FlagOf(each.wording);
    });
    if (parameter == m_Parameters.end() && (!place->positional || arguments[i].rfind("--", 0) == 0))
    {
      throw WrongCall("the argument '" + arguments[i] + "' is not expected; see --help");
    }
    parameter = parameter == m_Parameters.end() ? place++ : parameter;
    if (!parameter->positional && parameter->element != "boolean" && ++i == arguments.size())
    {
      throw WrongCall("--" + parameter->wording.name + ": the value is missing");
    }
    const std::string & value = settings[parameter->wording.name] = parameter->element == "boolean" ? "" : arguments[i];
    // Slicer names such a file after its node's class. It runs the module even if it could not save one.
    if (value.find("_vtkMRML") != std::string::npos)
    {
      m_Labels.emplace(value, parameter->wording.label);
      if (parameter->wording.name != "output" && !core::FileExists(value))
      {
        throw core::FileError(value, "Slicer could not save it for the module; see Slicer's error log");
      }
    }
  }
  if (place->positional)
  {
    throw WrongCall("--" + place->wording.name + " is missing; see --help");
  }
  for (const Parameter & parameter : m_Parameters)
  {
    const std::string & name = parameter.wording.name;
    const std::string & value = settings.emplace(name, parameter.initial).first->second;
    // A slider cannot be left unset, so its 0 stands for that.
    const bool unset = (name == "threads" || name == "noise") && value.find_first_not_of("0.") == std::string::npos;
    const bool on = parameter.element == "boolean" &&
                    std::count(arguments.begin(), arguments.end(), "--" + FlagOf(parameter.wording)) > 0;
    if (unset || (value.empty() && !on))
    {
      settings.erase(name);
    }
  }
  return settings;
}

std::string
Panel::Reworded(std::string message) const
{
  for (const auto & [file, label] : m_Labels)
  {
    PutLabel(message, file, label);
  }
  for (const Parameter & parameter : m_Parameters)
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
Panel::Run(int argc, char ** argv, const std::string & command, const std::function<void(Settings &)> & adjust)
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
    Settings settings = Gather(arguments);
    if (adjust)
    {
      adjust(settings);
    }
    // One node may be both the input and the output.
    std::vector<std::string> call{
      "--force", "--", settings.extract("input").mapped(), settings.extract("output").mapped()
    };
    for (const auto & [name, value] : settings)
    {
      call.insert(call.begin(), "--" + name + (value.empty() ? "" : "=") + value);
    }
    // Slicer cancels by killing the process, and an output has no name until it is whole.
    const auto         progress = ProgressToSlicer();
    const jobs::Report report = cli::RunCommand(cli::CommandNamed(command), call, [&](jobs::Job & job) {
      // Slicer drops a measurement frame when it saves tensors, so the output must need none.
      static_cast<jobs::FilterJob &>(job).convention = FileConvention::Slicer;
      job.progress = progress;
      std::cout << "<filter-start>\n"
                << Tagged("filter-name", m_Title) << Tagged("filter-comment", m_Title) << "</filter-start>"
                << std::endl;
    });
    progress(1);
    std::cout << "<filter-end>\n" << Tagged("filter-name", m_Title) << "</filter-end>\n";
    for (const std::string & note : report.notes)
    {
      // Slicer searches this stream for tags.
      std::cout << core::Replaced(Reworded(note), { { "<", "&lt;" } }) << '\n';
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
