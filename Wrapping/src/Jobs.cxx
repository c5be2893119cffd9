// The command's own jobs, through its own parser, on files and on arrays that stand in for them.
#include "Bindings.h"
#include "Commands.h"
#include "jdtiMeasureJobs.h"
#include "jdtiSource.h"

#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>

namespace jdti::python
{
namespace
{

using namespace core;

/** For auto_floor(), which needs no more of `info` than this. */
cli::Command
FloorCommand()
{
  const auto declare = [](cli::Usage & usage, jobs::InfoJob & job, cli::Console & console) {
    usage.Argument("IN", job.input, "");
    cli::DeclareReading(usage, job.reading);
    cli::DeclareRunning(usage, job, console);
  };
  const auto run = [](const jobs::InfoJob & job) {
    jobs::Work work(job);
    work.report.found.Set("floor", jobs::Source(work, "IN", job.input, job.reading).Survey().Floor());
    return work.Finish();
  };
  return cli::JobCommand<jobs::InfoJob>("floor", "", declare, run);
}

using Keepers = decltype(jobs::Job::kept);

/** Returns the result and the whole report as JSON, and the warnings. */
auto
RunJob(const std::string &                              name,
       const std::vector<Text> &                        words,
       const std::vector<std::pair<Text, HeldVolume>> & held,
       const Keepers &                                  kept)
{
  const cli::Command command = name == "floor" ? FloorCommand() : cli::CommandNamed(name);
  const jobs::Report report = Released(0, [&](const Execution & run) {
    return cli::RunCommand(command, { words.begin(), words.end() }, [&](jobs::Job & job) {
      job.progress = run.progress;
      job.kept = kept;
      for (const auto & [key, volume] : held)
      {
        job.held[key] = std::make_shared<HeldVolume>(volume);
      }
    });
  });
  return std::tuple(report.found.Json(), report.whole.Json(), AllWorded(report.warnings));
}

} // namespace

void
BindJobs(nb::module_ & module)
{
  module.attr("CONVENTIONS") = AllNames<FileConvention>();
  nb::class_<HeldVolume>(module, "Held")
    .def("__init__",
         [](HeldVolume *                             self,
            const VolumeHeader &                     header,
            const std::function<ConstVolumeView()> & load,
            const Claims &                           claims,
            const std::optional<Layout> &            layout,
            const OptionalName &                     frameBasis,
            bool                                     placed) {
           const auto open = [load]() -> Slices {
             return [whole = load()](Span slices) { return SlabOf(whole, slices); };
           };
           new (self) HeldVolume{ header,
                                  ClaimsOf(claims),
                                  IfNamed<Basis>(frameBasis).value_or(Basis::Assumed),
                                  layout,
                                  frameBasis.has_value(),
                                  placed,
                                  {},
                                  open };
         });
  module.def("run", &RunJob);
}

} // namespace jdti::python
