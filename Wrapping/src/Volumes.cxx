// The volume kernels, for the blocks of Dask arrays. Each fills the whole of the targets that it is given.
#include "Bindings.h"
#include "jdtiAffineMap.h"
#include "jdtiAxisOrder.h"
#include "jdtiMeasureMaps.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiOrder.h"
#include "jdtiSubjectMean.h"

namespace jdti::python
{
namespace
{

using namespace core;
using Source = ConstVolumeView;
using Target = VolumeView;

ScalarType
TypeOf(const nb::dlpack::dtype & type)
{
  if (type == nb::dtype<float>() || type == nb::dtype<double>())
  {
    return type == nb::dtype<float>() ? ScalarType::Float32 : ScalarType::Float64;
  }
  if (type != nb::dtype<std::uint8_t>())
  {
    throw nb::type_error("the kernels take float32, float64 and uint8");
  }
  return ScalarType::UInt8;
}

/** Three axes of voxels, from the index `start` of an image, and then the axes of a voxel's components. */
template <typename TView, typename TArray>
void
MakeView(TView * self, const TArray & array, const Index3 & start, const std::string & order)
{
  if (array.ndim() < 3)
  {
    throw std::invalid_argument("a view has three axes of voxels");
  }
  TView view{ array.data(), TypeOf(array.dtype()), {}, {}, { 0 }, std::make_shared<TArray>(array) };
  for (std::size_t axis = 0; axis < array.ndim(); ++axis)
  {
    const auto length = static_cast<Index>(array.shape(axis));
    if (axis < 3)
    {
      view.box[axis] = Span{ 0, length }.Shifted(start[axis]);
      view.stride[axis] = array.stride(axis);
      continue;
    }
    for (const Index outer : std::exchange(view.componentOffset, {}))
    {
      for (Index i = 0; i < length; ++i)
      {
        view.componentOffset.push_back(outer + i * array.stride(axis));
      }
    }
  }
  new (self) TView(view.Components() == 6 ? SelectComponents(view, ComponentPlaces(FromName<Order>(order))) : view);
}

void
BindGeometry(nb::module_ & module)
{
  module.def("is_invertible", [](const Affine & affine) { return WorldMapOf(GridOf(affine)).IsInvertible(); });
  module.def("spacing_of", [](const Affine & affine) { return GridOf(affine).Spacing(); });
  module.def("kernel_axes",
             [](const Index3 & size, const Index3 & strides) { return AxisOrder::Suiting(size, strides).axes; });
  module.def("frame_to_ras", [](const std::string & frame, const Affine & affine) {
    return FrameToRAS(FromName<Frame>(frame), GridOf(affine));
  });
  module.def("nearest_world_axes", [](const Affine & affine) { return NearestWorldAxes(GridOf(affine).axes); });
}

void
BindNeighborhood(nb::module_ & module)
{
  using State = std::tuple<Index3, std::array<std::tuple<Index, Index, std::vector<double>>, 3>, double>;
  nb::class_<Neighborhood>(module, "Neighborhood")
    .def_static("gaussian", &GaussianNeighborhood)
    .def_static("box", &BoxNeighborhood)
    .def_static("blocks", &BlockNeighborhood)
    .def("factor", &Neighborhood::Factor)
    .def("halo",
         [](const Neighborhood & self, std::size_t axis) {
           const Span reach = self.axes.at(axis).Reach({ 0, 1 });
           return std::max({ -reach.begin, reach.end - self.axes[axis].stride, Index{ 0 } });
         })
    .def("transposed",
         [](const Neighborhood & self, const std::array<int, 3> & axes) { return AxisOrder{ axes }(self); })
    .def("__getstate__",
         [](const Neighborhood & self) {
           const auto axis = [&](int i) {
             return std::tuple(self.axes[i].stride, self.axes[i].first, self.axes[i].weights);
           };
           return State{ self.inputSize, { axis(0), axis(1), axis(2) }, self.minimumCoverage };
         })
    .def("__setstate__", [](Neighborhood & self, const State & state) {
      new (&self) Neighborhood{ std::get<0>(state), {}, std::get<2>(state) };
      for (int i = 0; i < 3; ++i)
      {
        std::tie(self.axes[i].stride, self.axes[i].first, self.axes[i].weights) = std::get<1>(state)[i];
      }
    });
  module.def("default_sigma", &DefaultSigma);
  module.def("sigma_from_fwhm", &SigmaFromFWHM);
}

void
BindKernels(nb::module_ & module)
{
  nb::class_<Source>(module, "Source")
    .def(nb::init<>())
    .def("__init__", &MakeView<Source, nb::ndarray<nb::ro, nb::device::cpu>>);
  nb::class_<Target>(module, "Target")
    .def(nb::init<>())
    .def("__init__", &MakeView<Target, nb::ndarray<nb::device::cpu>>);
  nb::class_<TensorInput>(module, "Input")
    .def("__init__", [](TensorInput * self, const Source & values, const Source & mask, const Sizes & limits) {
      new (self) TensorInput{ values, mask, LimitsOf(limits) };
    });
  nb::class_<ScreenCounts>(module, "Counts")
    .def_ro("non_finite", &ScreenCounts::nonFinite)
    .def_ro("raised", &ScreenCounts::raised)
    .def_ro("weightless", &ScreenCounts::weightless)
    .def_ro("wild", &ScreenCounts::wild)
    .def_ro("improper", &ScreenCounts::improper)
    .def_ro("unconverged", &ScreenCounts::unconverged);

  module.def("unconverged", [](const std::string & center, std::int64_t voxels, bool normals) {
    return Unconverged(CenterFromName(center), voxels, normals).Worded(FrontEnd::Python);
  });
  module.attr("PROBABILITY_FLOOR") = DefaultProbabilityFloor;
  module.def("check_normals", [](const std::string & center) { CheckNormalCenter(CenterFromName(center)); });
  module.def("check_probabilities", [](const std::string & center, int classes, double floor) {
    CheckProbabilityCenter(CenterFromName(center));
    CheckClasses(classes, floor);
  });

  using Name = const std::string &;
  using Input = const TensorInput &;
  using Weights = const Neighborhood &;
  module.def("tensor_centers", [](Input input, Weights weights, const Target & output, Name center, unsigned threads) {
    return Released(threads, [&](const Execution & run) {
      return TensorCenters(input, weights, output, output.box, run, CenterFromName(center));
    });
  });
  module.def("normal_centers",
             [](Input          input,
                const Source & means,
                Weights        weights,
                const Target & output,
                const Target & meanOutput,
                Name           center,
                unsigned       threads) {
               return Released(threads, [&](const Execution & run) {
                 return NormalCenters(
                   { input, means }, weights, { output, meanOutput }, output.box, run, CenterFromName(center));
               });
             });
  module.def(
    "probability_centers", [](Input input, Weights weights, const Target & output, Name center, unsigned threads) {
      return Released(threads, [&](const Execution & run) {
        return ProbabilityCenters(
          { input.tensors, input.mask, input.limits.floor }, weights, output, output.box, run, CenterFromName(center));
      });
    });

  nb::dict measures;
  for (const MeasureInfo & info : AllMeasures)
  {
    measures[info.name] = info.components;
  }
  module.attr("MEASURES") = measures;
  using NamedTargets = std::vector<std::pair<std::string, Target>>;
  module.def("measures", [](Input input, const NamedTargets & outputs, unsigned threads) {
    std::vector<MeasureMap> maps;
    for (const auto & [name, view] : outputs)
    {
      maps.push_back({ MeasureFromName(name), view });
    }
    return Released(
      threads, [&](const Execution & run) { return ComputeMeasures(input, Identity3, maps, input.tensors.box, run); });
  });

  nb::class_<SubjectMean>(module, "SubjectMean")
    .def("__init__", [](SubjectMean * self, const Target & output) { new (self) SubjectMean(output.box); })
    .def("add",
         [](SubjectMean & self, Input subject, double weight, unsigned threads) {
           return Released(threads, [&](const Execution & run) { return self.Add(subject, weight, run); });
         })
    .def("write",
         [](const SubjectMean & self, const Target & output, const Target & spread, double coverage, unsigned threads) {
           Released(threads, [&](const Execution & run) { self.Write(output, spread, coverage, run); });
         });
}

} // namespace

void
BindVolumes(nb::module_ & module)
{
  BindGeometry(module);
  BindNeighborhood(module);
  BindKernels(module);
}

} // namespace jdti::python
