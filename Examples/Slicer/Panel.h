#ifndef Panel_h
#define Panel_h

#include "Commands.h"

#include <map>

namespace jdti::slicer
{

/** A setting's name on jdti's command line; then what Slicer shows. */
struct Wording
{
  std::string name;
  std::string label;
  std::string help;
};

struct Slider
{
  double lowest;
  double highest;
  double step;
};

/** A command-line module of 3D Slicer. It describes some options of one of jdti's commands in the XML of which Slicer
 * builds a panel, and hands the arguments that Slicer passes to that command's own parser. */
class Panel
{
public:
  /** By the options' names. A switch that is on has an empty value. */
  using Settings = std::map<std::string, std::string>;

  /** Begins with the volumes that every filter has. */
  Panel(std::string title, std::string help);

  /** The parameters that follow go under this heading. */
  void
  Group(const std::string & label, bool advanced = false);

  /** A file, or something in the scene, which arrives as one. `element` is Slicer's, with its attributes. */
  void
  Node(const Wording & wording, const std::string & element);
  /** They are whole if the slider's step is 1. `kind` is "" for one number, or "-vector" for one or three. */
  void
  Numbers(const Wording & wording, Slider slider, const std::string & initial, const std::string & kind = "");
  void
  Switch(const Wording & wording);
  /** The first is the default. */
  void
  Choice(const Wording & wording, const std::vector<std::string> & choices);

  /** The floor and the threads, under a closed heading that later parameters share. */
  void
  Advanced();
  void
  Center();

  /** Prints the XML or runs the command, as the arguments ask, and returns the exit status. `adjust` may change the
   * settings, among which are "input" and "output". */
  int
  Run(int argc, char ** argv, const std::string & command, const std::function<void(Settings &)> & adjust = {});

private:
  struct Parameter
  {
    Wording     wording;
    std::string element;
    std::string initial;
    /** XML beyond the wording. */
    std::string details;
    /** Passed by place, and not after a flag. */
    bool positional = false;
    /** The XML that comes before it. */
    std::string heading = {};
  };

  void
  Add(Parameter parameter);
  std::string
  Xml() const;
  std::string
  Help(const std::string & program) const;
  Settings
  Gather(const std::vector<std::string> & arguments);
  /** With labels in place of jdti's options and of Slicer's temporary files. */
  std::string
  Reworded(std::string message) const;
  /** The same, and it says where to find a setting that the panel lacks. */
  std::string
  Advised(const core::Advice & advice) const;

  std::string            m_Title;
  std::string            m_Help;
  std::string            m_NextHeading;
  std::vector<Parameter> m_Parameters;
  /** The label of each temporary file. */
  std::map<std::string, std::string> m_Labels;
};

} // namespace jdti::slicer

#endif
