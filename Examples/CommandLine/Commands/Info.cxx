#include "Commands.h"
#include "jdtiMeasureJobs.h"

#include <iostream>

namespace jdti::cli
{
namespace
{

struct Call
{
  std::vector<std::string> files;
  jobs::InfoJob            job;
  Console                  console;
};

/** A file that cannot be read does not stop the others. */
void
DescribeAll(Call & call)
{
  if (!call.job.report.empty())
  {
    throw jobs::WrongCall("--report is for one file; for several, give --json");
  }
  std::vector<jobs::Record> records;
  for (const std::string & file : call.files)
  {
    try
    {
      call.job.input = file;
      jobs::Report report = jobs::Run(call.job);
      report.text = call.console.json ? "" : (records.empty() ? "" : "\n") + report.text;
      Console{ call.console.quiet }.Print(report);
      records.push_back(report.found);
    }
    catch (const core::Refusal & error)
    {
      std::cerr << "jdti: error: " << error.advice.Worded(core::FrontEnd::CommandLine) << '\n';
    }
    catch (const std::runtime_error & error)
    {
      std::cerr << "jdti: error: " << error.what() << '\n';
    }
  }
  std::cout << (call.console.json ? jobs::Record::JsonList(records) : "");
  if (records.size() < call.files.size())
  {
    throw std::runtime_error(std::to_string(call.files.size() - records.size()) + " of " +
                             std::to_string(call.files.size()) + " files could not be read");
  }
}

Command::Action
DeclareInfo(Usage & usage)
{
  const auto call = std::make_shared<Call>();
  usage.Arguments("IN", call->files, "Tensor files: NIfTI, MRtrix, NRRD, MetaImage or legacy VTK");
  usage.Flag("--json", call->console.json, "Print one JSON object, or for several files a list of them");
  DeclareReading(usage, call->job.reading);
  DeclareMemory(usage, call->job);
  DeclareRunning(usage, call->job, call->console);
  usage.Footer("The order and frame are each given (by an option), stated (by the header), detected (from the\n"
               "values) or assumed (from the custom of the packages that write such files). The anatomy then\n"
               "supports the frame, contradicts it, or cannot tell.\n\n"
               "Example: jdti info dti_tensor.nii.gz");

  return [call, usage](const std::vector<std::string> &) {
    call->job.input = call->files.front();
    call->files.size() == 1 ? Perform(usage, call->job, call->console, [&] { return jobs::Run(call->job); })
                            : DescribeAll(*call);
  };
}

} // namespace

Command
Info()
{
  return { "info", "Show a tensor file's geometry, order, frame, unit and faulty voxels", DeclareInfo };
}

} // namespace jdti::cli
