// The resampling of Dask arrays, and the transforms that it reads.
#include "Bindings.h"
#include "jdtiResampling.h"
#include "jdtiTransformFile.h"

namespace jdti::python
{
namespace
{

using namespace core;

struct Resampler
{
  Resampling        resampling;
  std::vector<Text> doubts;
};

} // namespace

void
BindResampling(nb::module_ & module)
{
  module.attr("INTERPOLATIONS") = AllNames<Interpolation>();
  module.attr("REORIENTATIONS") = AllNames<Reorientation>();
  module.def("grid_with_spacing", [](const Index3 & size, const Affine & affine, const Vector3 & spacing) {
    const Grid grid = GridWithSpacing(GridOf(affine, size), spacing);
    return std::pair(grid.size, AffineOf(grid));
  });

  using Methods = std::tuple<std::string, std::string, bool>;
  nb::class_<Resampler>(module, "Resampler")
    .def("__init__",
         [](Resampler *               self,
            const VolumeHeader &      input,
            const VolumeHeader &      output,
            bool                      isReference,
            const std::vector<Text> & transforms,
            const Methods &           methods,
            unsigned                  threads) {
           Released(threads, [&](const Execution &) {
             TransformsRead read =
               ReadTransforms({ transforms.begin(), transforms.end() },
                              RegisteredImageOf("image", input),
                              isReference ? std::optional(RegisteredImageOf("like", output)) : std::nullopt,
                              threads);
             const auto & [interpolation, reorientation, antialias] = methods;
             new (self) Resampler{ { input.grid,
                                     output.grid,
                                     std::move(read.chain),
                                     input.componentsToRAS,
                                     output.componentsToRAS,
                                     FromName<Reorientation>(reorientation),
                                     antialias,
                                     FromName<Interpolation>(interpolation) },
                                   AllWorded(read.warnings) };
           });
         })
    .def_ro("doubts", &Resampler::doubts)
    .def(
      "reach",
      [](const Resampler & self, const Index3 & start, const Index3 & end) {
        const Box box = self.resampling.Reach({ { { start[0], end[0] }, { start[1], end[1] }, { start[2], end[2] } } });
        return std::pair(Index3{ box[0].begin, box[1].begin, box[2].begin }, SizeOf(box));
      })
    .def("meets",
         [](const Resampler & self, const TensorInput & part) {
           return std::array{ self.resampling.Meets(part, false), self.resampling.Meets(part, true) };
         })
    .def("fill", [](const Resampler & self, const TensorInput & input, const VolumeView & output, unsigned threads) {
      Resampling resampling = self.resampling;
      return Released(threads, [&](const Execution & run) {
        const bool         whole = SizeOf(input.tensors.box) == resampling.input.size;
        const ScreenCounts counts =
          CountScreened(input, input.tensors.box, { run.threads, {} }, whole ? &resampling.outline : nullptr);
        ResampleTensors(input, resampling, output, output.box, run);
        return counts;
      });
    });
  module.def("shows_beyond_warp", [] { return ShowsBeyondWarp().Worded(FrontEnd::Python); });
}

} // namespace jdti::python
