// Whole jobs, on files and on arrays that stand in for them. Each returns its findings as JSON, its notes and its
// warnings.
#include "Bindings.h"
#include "jdtiFileJobs.h"
#include "jdtiMeasureJobs.h"
#include "jdtiVolumeFile.h"

namespace jdti::python
{
namespace
{

using namespace core;
using Text = const std::string &;

/** What the jobs share. */
struct Call
{
  jobs::Job     job;
  jobs::Reading reading;

  template <typename TJob>
  TJob
  Begin() const
  {
    TJob begun;
    static_cast<jobs::Job &>(begun) = job;
    return begun;
  }

  template <typename TJob>
  auto
  Run(TJob & whole) const
  {
    const jobs::Report report = Released(static_cast<unsigned>(job.threads.value_or(0)), [&](const Execution & run) {
      whole.progress = run.progress;
      return jobs::Run(whole);
    });
    return std::tuple(report.found.Json(), report.notes, AllWorded(report.warnings));
  }
};

/** The output, its convention, a scale and a type. */
using Conversion = std::tuple<std::string, OptionalName, std::optional<double>, OptionalName>;

template <typename TJob>
TJob
Converting(const Call & call, const Conversion & to)
{
  auto job = call.Begin<TJob>();
  job.reading = call.reading;
  job.output = std::get<0>(to);
  job.convention = IfNamed<FileConvention>(std::get<1>(to));
  job.scale = std::get<2>(to);
  job.type = IfNamed<ScalarType>(std::get<3>(to));
  return job;
}

void
Hold(Call &                              self,
     Text                                name,
     const VolumeHeader &                header,
     const ConstVolumeView &             stored,
     const std::array<OptionalName, 3> & claims,
     const OptionalName &                frame,
     Text                                frameBasis)
{
  const OrderClaims order{ IfNamed<Order>(claims[0]), IfNamed<Order>(claims[1]), IfNamed<Order>(claims[2]), false };
  const auto        read = [stored](Span slices) { return SlabOf(stored, slices); };
  self.job.held[name] = std::make_shared<HeldVolume>(
    HeldVolume{ header, order, IfNamed<Frame>(frame), FromName<Basis>(frameBasis), {}, read });
}

} // namespace

void
BindJobs(nb::module_ & module)
{
  module.attr("CONVENTIONS") = AllNames<FileConvention>();
  nb::class_<Call>(module, "Call")
    .def("__init__",
         [](Call *                self,
            Text                  mask,
            std::optional<double> floor,
            const OptionalName &  order,
            const OptionalName &  frame,
            bool                  overwrite,
            unsigned              threads) {
           const bool automatic = frame == "auto";
           new (self) Call{
             {}, { mask, floor, IfNamed<Order>(order), automatic ? std::nullopt : IfNamed<Frame>(frame), automatic }
           };
           self->job.overwrite = overwrite;
           self->job.threads = threads > 0 ? std::optional(threads) : std::nullopt;
         })
    .def("hold", &Hold)
    .def("info",
         [](const Call & self, Text input) {
           auto job = self.Begin<jobs::InfoJob>();
           std::tie(job.input, job.reading) = std::tie(input, self.reading);
           return self.Run(job);
         })
    .def("compare",
         [](const Call & self, Text first, Text second, Text map) {
           auto job = self.Begin<jobs::CompareJob>();
           std::tie(job.first, job.second, job.map, job.reading) = std::tie(first, second, map, self.reading);
           return self.Run(job);
         })
    .def("convert",
         [](const Call & self, Text input, const Conversion & to) {
           auto job = Converting<jobs::ConvertJob>(self, to);
           job.input = input;
           return self.Run(job);
         })
    .def("assemble",
         [](const Call & self, const std::vector<std::string> & components, Text dtifit, const Conversion & to) {
           auto job = Converting<jobs::AssembleJob>(self, to);
           std::tie(job.components, job.dtifit) = std::tie(components, dtifit);
           return self.Run(job);
         })
    .def("phantom",
         [](const Call & self, Text output, const std::vector<std::int64_t> & size, double snr, std::int64_t seed) {
           auto job = self.Begin<jobs::PhantomJob>();
           std::tie(job.output, job.size, job.snr, job.seed) = std::tie(output, size, snr, seed);
           return self.Run(job);
         });
}

} // namespace jdti::python
