// Fitting and denoising, for the blocks of Dask arrays.
#include "Bindings.h"
#include "jdtiAxisOrder.h"
#include "jdtiDenoising.h"
#include "jdtiFit.h"
#include "jdtiGradientFile.h"

#include <nanobind/stl/map.h>

namespace jdti::python
{
namespace
{

using namespace core;

/** The b-values and the directions. */
using Table = std::pair<std::vector<double>, std::vector<Vector3>>;

void
BindNoiseSurvey(nb::module_ & module)
{
  nb::class_<NoiseSurvey>(module, "NoiseSurvey")
    .def(nb::init<Index3>())
    .def("add",
         [](NoiseSurvey &           self,
            const TensorInput &     input,
            const Index3 &          start,
            const Index3 &          end,
            const ConstVolumeView & signals,
            const Table &           table,
            unsigned                threads) {
           const Box region{ { { start[0], end[0] }, { start[1], end[1] }, { start[2], end[2] } } };
           Released(threads, [&](const Execution & run) {
             self.Add(input, region, run, { signals, { table.first, table.second } });
           });
         })
    .def("__add__",
         [](NoiseSurvey self, const NoiseSurvey & other) {
           self.Merge(other);
           return self;
         })
    .def("doubts", [](const NoiseSurvey & self, bool levelIsGiven) { return AllWorded(self.Doubts(levelIsGiven)); })
    .def("__getstate__",
         [](const NoiseSurvey & self) {
           return nb::make_tuple(self.lattice, BytesOf(self.entries), self.probeLattice, BytesOf(self.probes));
         })
    .def("__setstate__", [](NoiseSurvey & self, const std::tuple<int, nb::bytes, int, nb::bytes> & state) {
      // A copy is only merged and read, and so needs no size.
      new (&self) NoiseSurvey({});
      self.lattice = std::get<0>(state);
      self.entries = FromBytes<NoiseSurvey::Entry>(std::get<1>(state));
      self.probeLattice = std::get<2>(state);
      self.probes = FromBytes<NoiseSurvey::Probe>(std::get<3>(state));
    });
}

void
BindDenoising(nb::module_ & module)
{
  nb::dict fitted;
  for (const auto & [name, member] : Tuning::Fitted)
  {
    fitted[name] = Tuning{}.*member;
  }
  module.attr("TUNING") = fitted;
  nb::class_<Denoising>(module, "Denoising")
    .def(
      "__init__",
      [](Denoising * self, const Index3 & size, const Vector3 & spacing, double strength, std::optional<double> level) {
        new (self) Denoising{ size, spacing, strength, level };
      })
    .def("tuned",
         [](Denoising self, const std::map<std::string, double> & tuning) {
           for (const auto & [name, member] : Tuning::Fitted)
           {
             self.tuning.*member = tuning.at(name);
           }
           return self;
         })
    .def_prop_ro("error_left", [](const Denoising & self) { return self.Noise().errorLeft; })
    .def("support", &Denoising::Support)
    .def("learned",
         [](Denoising self, const NoiseSurvey & survey, const Sizes & limits, unsigned threads) {
           Released(threads, [&](const Execution & run) { self.Learn(survey, LimitsOf(limits), run); });
           return self;
         })
    .def("notes",
         [](const Denoising & self, const std::array<int, 3> & axes) {
           NoiseModel noise = self.Noise();
           noise.correlation = AxisOrder{ axes }.Undo(noise.correlation);
           return std::array{ noise.Describe(self.noiseLevel ? "" : (noise.fromScan ? " (from the scan)" : " (auto)")),
                              noise.Outcome() };
         })
    .def("fill",
         [](const Denoising & self, const TensorInput & input, const VolumeView & output, unsigned threads) {
           return Released(threads,
                           [&](const Execution & run) { return DenoiseTensors(input, self, output, output.box, run); });
         })
    .def("__getstate__", [](const Denoising & self) { return BytesOf(std::vector{ self }); })
    .def("__setstate__",
         [](Denoising & self, const nb::bytes & state) { new (&self) Denoising(FromBytes<Denoising>(state).at(0)); });
}

} // namespace

void
BindDenoise(nb::module_ & module)
{
  BindNoiseSurvey(module);
  BindDenoising(module);
  module.def("read_table", [](const Text & scan, const VolumeHeader & header, const std::array<Text, 3> & files) {
    const GradientTable table = ReadGradientTable(scan, header, { files[0], files[1], files[2] }).table;
    return Table(table.bValues, table.directions);
  });
  module.def("check_gradients", [](const Table & table, Index volumes) {
    CheckGradients({ table.first, table.second }, volumes);
  });
  nb::class_<Protocol>(module, "Protocol")
    .def("__init__",
         [](Protocol * self, const Table & table, Index volumes, std::optional<double> highestB) {
           new (self) Protocol({ table.first, table.second }, volumes, highestB);
         })
    .def("fit",
         [](const Protocol &        self,
            const ConstVolumeView & signals,
            const ConstVolumeView & mask,
            const VolumeView &      output,
            unsigned                threads) {
           return Released(threads, [&](const Execution & run) {
             return FitTensors(signals, mask, self, output, output.box, run).failed;
           });
         });
}

} // namespace jdti::python
