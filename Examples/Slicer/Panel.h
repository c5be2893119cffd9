#ifndef Panel_h
#define Panel_h

#include "jdtiNeighborhoodJobs.h"

#include <map>

namespace jdti::slicer
{

/** A setting's name on jdti's command line, by which a job's messages know it; then what Slicer shows. */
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

/** A command-line module of 3D Slicer. Each parameter is declared once, and from that come the XML of which Slicer
 * builds the panel, and the reading of the arguments that Slicer then passes. */
class Panel
{
public:
  using Setter = std::function<void(const std::string &)>;

  /** Begins with the volumes that every job has. */
  Panel(std::string title, std::string help, jobs::FilterJob & job);

  /** The parameters that follow go under this heading. */
  void
  Group(const std::string & label, bool advanced = false);

  /** A file, or something in the scene, which arrives as one. `element` is Slicer's, with its attributes. */
  void
  Node(const Wording & wording, const std::string & element, Setter set);
  void
  Number(const Wording & wording, Slider slider, double initial, const std::function<void(double)> & set);
  /** One number or three; `set` gets three. They are whole if the slider's step is 1. */
  void
  PerAxis(const Wording &                                          wording,
          Slider                                                   slider,
          const std::string &                                      initial,
          const std::function<void(const std::vector<double> &)> & set);
  void
  Switch(const Wording & wording, bool & value);
  /** The default is the value that it has now. */
  template <typename TEnum>
  void
  Choice(const Wording & wording, TEnum & value)
  {
    Choice(wording, core::AllNames<TEnum>(), core::NameOf(value), [&value](const std::string & name) {
      value = core::FromName<TEnum>(name);
    });
  }

  /** The floor and the threads, under a closed heading that later parameters share. */
  void
  Advanced();
  void
  Center(jobs::NeighborhoodJob & job);

  /** Prints the XML or runs the job, as the arguments ask, and returns the exit status. */
  int
  Run(int argc, char ** argv, const std::function<jobs::Report()> & runJob);

private:
  struct Parameter
  {
    Wording     wording;
    std::string element;
    /** XML beyond the wording. */
    std::string details;
    Setter      set;
    /** Passed by place, and not after a flag. */
    bool positional = false;
  };

  struct Heading
  {
    std::string            label;
    bool                   advanced;
    std::vector<Parameter> parameters;
  };

  void
  Add(Parameter parameter);
  void
  Choice(const Wording &                  wording,
         const std::vector<std::string> & choices,
         const std::string &              initial,
         const Setter &                   set);
  std::vector<Parameter>
  Parameters() const;
  std::string
  Xml() const;
  std::string
  Help(const std::string & program) const;
  void
  Parse(const std::vector<std::string> & arguments);
  /** With labels in place of jdti's options and of Slicer's temporary files. */
  std::string
  Reworded(std::string message) const;
  /** The same, and it says where to find a setting that the panel lacks. */
  std::string
  Advised(const core::Advice & advice) const;

  std::string          m_Title;
  std::string          m_Help;
  jobs::FilterJob &    m_Job;
  std::vector<Heading> m_Headings;
  /** The label of each temporary file. */
  std::map<std::string, std::string> m_Labels;
};

} // namespace jdti::slicer

#endif
