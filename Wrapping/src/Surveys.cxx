// What must be known of a whole Dask array first. It can be gathered in parts, and sent between processes.
#include "Bindings.h"
#include "jdtiLayout.h"
#include "jdtiMask.h"
#include "jdtiSubjectMean.h"

namespace jdti::python
{
namespace
{

using namespace core;
using Source = ConstVolumeView;

void
BindLayout(nb::module_ & module)
{
  nb::class_<Layout>(module, "Layout")
    .def("__init__",
         [](Layout *            self,
            int                 components,
            const std::string & mark,
            bool                nifti,
            bool                onFifthAxis,
            int                 intent,
            const std::string & description) {
           new (self) Layout{ components, LayoutMark::FromText(mark), nifti, onFifthAxis, intent, description };
         })
    .def_ro("components", &Layout::components)
    .def_ro("labelled_by_afni", &Layout::labelledByAFNI)
    .def_prop_ro("marked", [](const Layout & self) { return self.mark.has_value(); })
    .def_prop_ro("stated_order", [](const Layout & self) { return NameIfAny(self.Claims().stated); })
    .def_prop_ro("usual_order", [](const Layout & self) { return NameIfAny(self.Claims().usual); })
    .def("frame_for",
         [](const Layout & self, const std::string & order) {
           const auto [frame, basis] = self.FrameFor(FromName<Order>(order));
           return std::pair(NameOf(frame), basis == Basis::Stated);
         })
    .def("mark_for_directions", [](const Layout & self, const std::string & frame) {
      const auto mark = self.MarkFor(Order::Upper, FromName<Frame>(frame), {});
      return mark ? mark->Text() : "";
    });
}

void
BindSample(nb::module_ & module)
{
  nb::class_<TensorSample>(module, "Sample")
    .def(nb::init<>())
    .def("__init__",
         [](TensorSample * self, const Index3 & size, const TensorInput & part) {
           Released(1, [&](const Execution &) {
             new (self) TensorSample(size, part.tensors.box, [&](Span) { return part; });
           });
         })
    .def("__add__",
         [](TensorSample self, const TensorSample & other) {
           self.Merge(other);
           return self;
         })
    .def_prop_ro("empty", [](const TensorSample & self) { return self.entries.empty(); })
    .def("decide_order",
         [](const TensorSample & self, const std::string & name, const OptionalName & given, bool matrices) {
           const OrderVerdict verdict = DecideOrder(ClaimsOf({ given, {}, {} }, matrices), self.Evidence());
           if (verdict.objection)
           {
             throw Refusal(verdict.objection->About(name));
           }
           return std::pair(NameOf(verdict.order), NameOf(verdict.basis));
         })
    .def_prop_ro("shows_order", [](const TensorSample & self) { return self.Evidence().Winner().has_value(); })
    .def("__getstate__", [](const TensorSample & self) { return nb::make_tuple(self.level, BytesOf(self.entries)); })
    .def("__setstate__", [](TensorSample & self, const std::tuple<int, nb::bytes> & state) {
      const auto & [level, bytes] = state;
      new (&self) TensorSample;
      self.level = level;
      self.entries = FromBytes<TensorSample::Entry>(bytes);
    });
}

void
BindMasks(nb::module_ & module)
{
  nb::class_<MaskValues>(module, "MaskValues")
    .def("__init__", [](MaskValues * self, const Source & values) { (new (self) MaskValues)->Add(values); })
    .def("__add__", [](MaskValues self, const MaskValues & other) { return self += other; })
    .def("threshold", &MaskValues::Threshold)
    .def("doubt", [](const MaskValues & self) { return WordedIfAny(self.Doubt()); })
    .def("__getstate__", [](const MaskValues & self) { return BytesOf(std::vector{ self }); })
    .def("__setstate__", [](MaskValues & self, const nb::bytes & state) {
      new (&self) MaskValues(FromBytes<MaskValues>(state).at(0));
    });
}

} // namespace

void
BindSurveys(nb::module_ & module)
{
  module.attr("ORDERS") = AllNames<Order>();
  module.attr("FRAMES") = AllNames<Frame>();
  module.attr("KINDS") = AllNames<Kind>();
  BindLayout(module);

  BindSample(module);
  BindMasks(module);
  module.def("component_places", [](const std::string & order) { return ComponentPlaces(FromName<Order>(order)); });
  module.def("order_of_program", &OrderOfProgram);
  module.def("empty_result", [](bool masked, bool resampled) {
    return EmptyResult(masked, resampled).About("the result").Worded(FrontEnd::Python);
  });

  nb::class_<Tissue>(module, "Tissue")
    .def("__init__",
         [](Tissue * self, const TensorSample & sample, const std::string & order, bool plain) {
           new (self) Tissue(plain ? Tissue::OfCovariances(sample, FromName<Order>(order))
                                   : Tissue(sample, FromName<Order>(order)));
         })
    .def("doubts",
         [](const Tissue & self, const Sizes & limits, bool masked) {
           return AllWorded(self.Doubts(LimitsOf(limits), masked));
         })
    .def("background_only", [](const Tissue & self) { return SizesOf(self.BackgroundOnly()); });
  nb::class_<Cohort>(module, "Cohort")
    .def(nb::init<>())
    .def("add", &Cohort::Add)
    .def("check_units", &Cohort::CheckUnits)
    .def("limits_for", [](const Cohort & self, std::optional<double> floor) { return SizesOf(self.LimitsFor(floor)); });
}

} // namespace jdti::python
