// Resampling, and the transforms that it reads.
#include "Bindings.h"
#include "jdtiFile.h"
#include "jdtiResampling.h"
#include "jdtiTransformFile.h"

namespace jdti::python
{
namespace
{

using namespace core;

/** The size, the affine, and the file that they came from, if any. */
using Place = std::tuple<Index3, Affine, OptionalName>;

Grid
GridAt(const Place & place)
{
  return GridOf(std::get<1>(place), std::get<0>(place));
}

/** A file's header says more than its grid, so long as the image is still on that grid. */
RegisteredImage
Registered(const Place & place)
{
  if (const OptionalName & path = std::get<2>(place); path && FileExists(*path))
  {
    if (RegisteredImage image = RegisteredImageOf(*path); SameGrid(image.grid, GridAt(place)))
    {
      return image;
    }
  }
  return RegisteredImageOf(GridAt(place));
}

struct Resampler
{
  Resampling               resampling;
  std::vector<std::string> doubts;
};

} // namespace

void
BindResampling(nb::module_ & module)
{
  module.attr("INTERPOLATIONS") = AllNames<Interpolation>();
  module.attr("REORIENTATIONS") = AllNames<Reorientation>();
  module.def("grid_of_file", [](const std::string & path) {
    const Grid grid = RegisteredImageOf(path).grid;
    return std::pair(grid.size, AffineOf(grid));
  });
  module.def("grid_with_spacing", [](const Index3 & size, const Affine & affine, const Vector3 & spacing) {
    const Grid grid = GridWithSpacing(GridOf(affine, size), spacing);
    return std::pair(grid.size, AffineOf(grid));
  });

  using Methods = std::tuple<std::string, std::string, bool>;
  nb::class_<Resampler>(module, "Resampler")
    .def("__init__",
         [](Resampler *                      self,
            const Place &                    input,
            const Place &                    output,
            bool                             isReference,
            const std::vector<std::string> & transforms,
            const Methods &                  methods,
            unsigned                         threads) {
           Released(threads, [&](const Execution &) {
             TransformsRead read = ReadTransforms(
               transforms, Registered(input), isReference ? std::optional(Registered(output)) : std::nullopt, threads);
             const auto & [interpolation, reorientation, antialias] = methods;
             new (self) Resampler{ { GridAt(input),
                                     GridAt(output),
                                     std::move(read.chain),
                                     Identity3,
                                     Identity3,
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
    .def("fill",
         [](const Resampler &              self,
            const TensorInput &            input,
            const std::array<Matrix3, 2> & frames,
            const VolumeView &             output,
            unsigned                       threads) {
           Resampling resampling = self.resampling;
           resampling.inputFrame = frames[0];
           resampling.outputFrame = frames[1];
           return Released(threads, [&](const Execution & run) {
             const bool         whole = SizeOf(input.tensors.box) == resampling.input.size;
             const ScreenCounts counts =
               CountScreened(input, input.tensors.box, { run.threads, {} }, whole ? &resampling.outline : nullptr);
             return std::pair(ResampleTensors(input, resampling, output, output.box, run), counts);
           });
         });
}

} // namespace jdti::python
