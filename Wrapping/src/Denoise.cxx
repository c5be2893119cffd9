#include "Bindings.h"
#include "jdtiDenoising.h"
#include "jdtiGradientFile.h"

namespace jdti::python
{
namespace
{

using namespace core;

void
BindNoiseSurvey(nb::module_ & module)
{
  using Entry = NoiseSurvey::Entry;
  nb::class_<NoiseSurvey>(module, "NoiseSurvey")
    .def(nb::init<Index3>())
    .def("add",
         [](NoiseSurvey &           self,
            const TensorInput &     input,
            const Index3 &          start,
            const Index3 &          end,
            const ConstVolumeView & signals,
            const NumberRows &      bValues,
            const NumberRows &      directions,
            unsigned                threads) {
           const Box  region{ { { start[0], end[0] }, { start[1], end[1] }, { start[2], end[2] } } };
           const Scan scan{ signals, MakeGradientTable(bValues, directions) };
           Released(threads, [&](const Execution & run) { self.Add(input, region, run, scan); });
         })
    .def("__add__",
         [](NoiseSurvey self, const NoiseSurvey & other) {
           self.Merge(other);
           return self;
         })
    .def("model",
         [](const NoiseSurvey & self) {
           const NoiseModel model = self.Model();
           return std::tuple(model.level, model.correlation, model.detail, model.finestShare, model.fromScan);
         })
    .def("doubts", [](const NoiseSurvey & self) { return AllWorded(self.Doubts()); })
    .def("__getstate__",
         [](const NoiseSurvey & self) {
           return nb::make_tuple(self.lattice, nb::bytes(self.entries.data(), self.entries.size() * sizeof(Entry)));
         })
    .def("__setstate__", [](NoiseSurvey & self, const std::tuple<int, nb::bytes> & state) {
      // A copy is only merged and read, and so needs no size.
      const auto & [lattice, bytes] = state;
      new (&self) NoiseSurvey({});
      self.lattice = lattice;
      self.entries.resize(bytes.size() / sizeof(Entry));
      std::copy_n(bytes.c_str(), self.entries.size() * sizeof(Entry), reinterpret_cast<char *>(self.entries.data()));
    });
}

} // namespace

void
BindDenoise(nb::module_ & module)
{
  BindNoiseSurvey(module);
  module.def("read_number_rows", &ReadNumberRows);
  module.def("check_gradients", [](const NumberRows & bValues, const NumberRows & directions, Index volumes) {
    CheckGradients(MakeGradientTable(bValues, directions), volumes);
  });
  module.def("denoising_support", [](const Index3 & size, const Vector3 & spacing, double strength, double noise) {
    return Denoising{ size, spacing, strength, noise }.Support();
  });
  module.def("denoise",
             [](const TensorInput &                                       input,
                const Index3 &                                            size,
                const Vector3 &                                           spacing,
                double                                                    strength,
                const std::tuple<double, Vector3, double, double, bool> & noise,
                const VolumeView &                                        output,
                unsigned                                                  threads) {
               const auto & [level, correlation, detail, finestShare, fromScan] = noise;
               const Denoising denoising{
                 size, spacing, strength, {}, NoiseModel{ level, correlation, detail, finestShare, fromScan }
               };
               return Released(threads, [&](const Execution & run) {
                 return DenoiseTensors(input, denoising, output, output.box, run).counts;
               });
             });
}

} // namespace jdti::python
