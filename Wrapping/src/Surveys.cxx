// What must be known of a whole volume first. It can be gathered in parts, and sent between processes.
#include "Bindings.h"
#include "jdtiLayout.h"
#include "jdtiMask.h"
#include "jdtiSubjectMean.h"
#include "jdtiAnatomy.h"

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
    .def("see_name", [](Layout & self, const std::string & path) { self.SeeName(path); })
    .def("see_extension",
         [](Layout & self, int code, const nb::bytes & contents) {
           self.SeeExtension(code, { contents.c_str(), contents.size() });
         })
    .def_ro("labelled_by_afni", &Layout::labelledByAFNI)
    .def_prop_ro("marked", [](const Layout & self) { return self.mark.has_value(); })
    .def_prop_ro("stated_order", [](const Layout & self) { return NameIfAny(self.Claims().stated); })
    .def_prop_ro("usual_order", [](const Layout & self) { return NameIfAny(self.Claims().usual); })
    .def("frame_for",
         [](const Layout & self, const std::string & order) {
           const auto [frame, basis] = self.FrameFor(FromName<Order>(order));
           return std::pair(NameOf(frame), basis == Basis::Stated);
         })
    .def("mark_for",
         [](const Layout & self, const std::string & order, const std::string & frame, const Source & stored) {
           OrderEvidence evidence;
           if (stored.Components() == 6)
           {
             evidence.Add(stored, 8192);
           }
           const auto mark = self.MarkFor(FromName<Order>(order), FromName<Frame>(frame), evidence);
           return mark ? mark->Text() : "";
         });
}

/** Plain structs go between the processes of one cluster as their bytes. */
template <typename T>
nb::bytes
BytesOf(const T * values, std::size_t count)
{
  return nb::bytes(values, count * sizeof(T));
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
         [](const TensorSample &                self,
            const std::string &                 name,
            const std::array<OptionalName, 3> & claims,
            bool                                matrices) {
           const OrderVerdict verdict =
             DecideOrder({ IfNamed<Order>(claims[0]), IfNamed<Order>(claims[1]), IfNamed<Order>(claims[2]), matrices },
                         claims[0] ? OrderEvidence{} : self.Evidence());
           if (verdict.objection)
           {
             throw Refusal(verdict.objection->About(name));
           }
           return std::pair(NameOf(verdict.order), NameOf(verdict.basis));
         })
    .def("settle_diagonal_order",
         [](const TensorSample &               self,
            const std::array<std::string, 2> & found,
            Layout &                           layout,
            const TensorInput &                stored,
            const Affine &                     affine,
            unsigned                           threads) {
           OrderVerdict verdict{ FromName<Order>(found[0]), FromName<Basis>(found[1]) };
           Released(threads, [&](const Execution & run) {
             SettleDiagonalOrder(verdict,
                                 layout,
                                 self,
                                 GridOf(affine, SizeOf(stored.tensors.box)),
                                 [&](Span) { return stored; },
                                 { run.threads, {} });
           });
           return NameOf(verdict.order);
         })
    .def("__getstate__",
         [](const TensorSample & self) {
           return nb::make_tuple(self.level, BytesOf(self.entries.data(), self.entries.size()));
         })
    .def("__setstate__", [](TensorSample & self, const std::tuple<int, nb::bytes> & state) {
      const auto & [level, bytes] = state;
      new (&self) TensorSample;
      self.level = level;
      self.entries.resize(bytes.size() / sizeof(TensorSample::Entry));
      std::copy_n(bytes.c_str(),
                  self.entries.size() * sizeof(TensorSample::Entry),
                  reinterpret_cast<char *>(self.entries.data()));
    });
}

void
BindAnatomy(nb::module_ & module)
{
  nb::class_<FrameFinding>(module, "FrameFinding")
    .def("__init__",
         [](FrameFinding *      self,
            const TensorInput & input,
            const Affine &      affine,
            const Matrix3 &     toRAS,
            const std::string & frame,
            unsigned            threads) {
           Released(threads, [&](const Execution & run) {
             new (self) FrameFinding(CheckFrame(GridOf(affine, SizeOf(input.tensors.box)), [&](Span) { return input; }, { run.threads, {} }, toRAS, frame));
           });
         })
    .def_ro("lead", &FrameFinding::lead)
    .def_ro("supported", &FrameFinding::supported)
    .def("doubt", [](const FrameFinding & self, const std::string & frame) { return WordedIfAny(self.Doubt(frame)); })
    .def("repair", &FrameFinding::Repair);
}

void
BindMasks(nb::module_ & module)
{
  nb::class_<MaskValues>(module, "MaskValues")
    .def("__init__", [](MaskValues * self, const Source & values) { (new (self) MaskValues)->Add(values); })
    .def("__add__", [](MaskValues self, const MaskValues & other) { return self += other; })
    .def("threshold", &MaskValues::Threshold)
    .def("doubt", [](const MaskValues & self) { return WordedIfAny(self.Doubt()); })
    .def("__getstate__", [](const MaskValues & self) { return nb::make_tuple(BytesOf(&self, 1)); })
    .def("__setstate__", [](MaskValues & self, const std::tuple<nb::bytes> & state) {
      const nb::bytes & bytes = std::get<0>(state);
      std::copy_n(
        bytes.c_str(), std::min(bytes.size(), sizeof(self)), reinterpret_cast<char *>(new (&self) MaskValues));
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
  BindAnatomy(module);
  module.def("component_places", [](const std::string & order) { return ComponentPlaces(FromName<Order>(order)); });
  module.def("order_of_program", &OrderOfProgram);
  module.def("has_foreground", &HasForeground);
  module.def("empty_result", [](bool masked, bool resampled) {
    return EmptyResult(masked, resampled).About("the result").Worded(FrontEnd::Python);
  });

  nb::class_<Tissue>(module, "Tissue")
    .def("__init__",
         [](Tissue * self, const TensorSample & sample, const std::string & order, bool plain) {
           new (self) Tissue(plain ? Tissue::OfCovariances(sample, FromName<Order>(order)) : Tissue(sample, FromName<Order>(order)));
         })
    .def("doubts",
         [](const Tissue & self, double floor, bool masked) { return AllWorded(self.Doubts(floor, masked)); });
  nb::class_<Cohort>(module, "Cohort")
    .def(nb::init<>())
    .def("add", &Cohort::Add)
    .def("check_units", &Cohort::CheckUnits)
    .def("floor", [](const Cohort & self) { return self.LimitsFor({}).floor; });
}

} // namespace jdti::python
