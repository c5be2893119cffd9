#ifndef Options_h
#define Options_h

#include "Command.h"
#include "jdtiFilterJobs.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{

/** What the user sees of a job. */
struct Console
{
  bool quiet = false;
  /** Whether the result is printed as JSON. */
  bool json = false;
  int  jsonIndent = 2;

  /** On standard error, where that is a terminal. */
  std::function<void(double)>
  Progress() const;

  void
  Note(const std::string & note) const;

  /** The result on standard output; notes, unless quiet, and warnings on standard error. */
  void
  Print(const jobs::Report & report) const;
};

/** --threads, --force, --report and --quiet */
void
DeclareRunning(Usage & usage, jobs::Job & job, Console & console);

/** --max-memory */
void
DeclareMemory(Usage & usage, jobs::Job & job);

/** --mask, --order and --frame */
void
DeclareReading(Usage & usage, jobs::Reading & reading);

/** --frame */
void
DeclareFrame(Usage &             usage,
             jobs::Reading &     reading,
             const std::string & help =
               "The axes of the input's components, in place of its format's custom. auto asks\nthe anatomy, and so "
               "also repairs a fit made with flipped or swapped b-vectors");

void
DeclareTable(Usage & usage, jobs::TableNames & table);

/** --floor */
void
DeclareFloor(Usage &             usage,
             jobs::Reading &     reading,
             const std::string & help =
               "Raise eigenvalues under this, in the file's unit. auto (default) is about a tenth of the\ntissue's "
               "mean diffusivity; with 0, tensors that are not positive definite have no weight");

/** --mask-out */
void
DeclareMaskOutput(Usage & usage, jobs::FilterJob & job);

/** OUT, and how it is laid out. */
void
DeclareConversion(Usage & usage, jobs::ConvertJob & job);

/** The options of every filter. */
void
DeclareFiltering(Usage & usage, jobs::FilterJob & job, Console & console);

/** IN and OUT, and the options that smooth and downsample share beside those. */
void
DeclareNeighborhood(Usage & usage, jobs::NeighborhoodJob & job, Console & console);

constexpr const char * TensorFile = "Tensor file: NIfTI, MRtrix, NRRD, MetaImage or legacy VTK";

/** Runs a job that is parsed, for the terminal or for the Usage's caller. */
void
Perform(const Usage & usage, jobs::Job & job, const Console & console, const std::function<jobs::Report()> & run);

/** A command whose arguments fill a job. */
template <typename TJob>
Command
JobCommand(const std::string & name,
           const std::string & summary,
           void (*declare)(Usage &, TJob &, Console &),
           jobs::Report (*run)(const TJob &))
{
  return { name, summary, [declare, run](Usage & usage) -> Command::Action {
            const auto state = std::make_shared<std::pair<TJob, Console>>();
            declare(usage, state->first, state->second);
            return [state, run, usage](const std::vector<std::string> &) {
              Perform(usage, state->first, state->second, [&] { return run(state->first); });
            };
          } };
}

} // namespace jdti::cli

#endif
