#include "Bindings.h"
#include "jdtiDenoising.h"

namespace jdti::python
{

void
BindDenoise(nb::module_ & module)
{
  using namespace core;
  module.def("denoising_support", [](const Index3 & size, const Vector3 & spacing, double strength, double noise) {
    return Denoising{ size, spacing, strength, noise }.Support();
  });
  module.def("noise_level", [](const TensorInput & input, unsigned threads) {
    return Released(threads, [&](const Execution & run) { return NoiseLevel(input, run); });
  });
  module.def("denoise",
             [](const TensorInput & input,
                const Index3 &      size,
                const Vector3 &     spacing,
                double              strength,
                double              noise,
                const VolumeView &  output,
                unsigned            threads) {
               return Released(threads, [&](const Execution & run) {
                 return DenoiseTensors(input, { size, spacing, strength, noise }, output, output.box, run).counts;
               });
             });
}

} // namespace jdti::python
