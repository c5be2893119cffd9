// What must be known of a whole volume first. It can be gathered in parts, and sent between processes.
#include "Bindings.h"
#include "jdtiLayout.h"
#include "jdtiSubjectMean.h"

namespace jdti::python
{
namespace
{

using namespace core;
using Source = ConstVolumeView;
using Name = std::optional<std::string>;

std::optional<Order>
OrderOf(const Name & name)
{
  return name ? std::optional(FromName<Order>(*name)) : std::nullopt;
}

Name
NameIfAny(std::optional<Order> order)
{
  return order ? Name(NameOf(*order)) : std::nullopt;
}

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
           const auto mark = self.MarkFor(FromName<Order>(order),
                                          FromName<Frame>(frame),
                                          stored.Components() == 6 ? SampleOrders(stored) : OrderEvidence{});
           return mark ? mark->Text() : "";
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

  using Counts = std::array<std::int64_t, 5>;
  module.def("sample_orders", [](const Source & stored) {
    const OrderEvidence found = Released(1, [&](const Execution &) { return SampleOrders(stored); });
    return Counts{
      found.voxels, found.positiveDefinite[0], found.positiveDefinite[1], found.positiveDefinite[2], found.asymmetric
    };
  });
  module.def("decide_order",
             [](const std::string & name, const std::array<Name, 3> & claims, bool matrices, const Counts & counts) {
               const OrderVerdict verdict =
                 DecideOrder({ OrderOf(claims[0]), OrderOf(claims[1]), OrderOf(claims[2]), matrices },
                             { counts[0], { counts[1], counts[2], counts[3] }, counts[4] });
               if (verdict.objection)
               {
                 throw Refusal(verdict.objection->About(name));
               }
               return std::pair(NameOf(verdict.order), NameOf(verdict.basis));
             });

  using Tally = std::vector<std::pair<double, std::int64_t>>;
  nb::class_<PositiveMedian>(module, "Median")
    .def(nb::init<>())
    .def("add",
         [](PositiveMedian & self, const Source & tensors, const Source & mask, unsigned threads) {
           Released(threads, [&](const Execution & run) { AddMeanDiffusivities(tensors, mask, run, self); });
         })
    .def("merge", &PositiveMedian::Merge)
    .def("floor", [](const PositiveMedian & self) { return AutomaticFloor(self); })
    .def("__getstate__",
         [](const PositiveMedian & self) {
           // As bytes: a tuple for each of 262,144 values would be slow.
           const Tally tally = self.Tally();
           return nb::make_tuple(nb::bytes(tally.data(), tally.size() * sizeof(Tally::value_type)));
         })
    .def("__setstate__", [](PositiveMedian & self, const std::tuple<nb::bytes> & state) {
      const nb::bytes & bytes = std::get<0>(state);
      Tally             tally(bytes.size() / sizeof(Tally::value_type));
      std::copy_n(bytes.c_str(), tally.size() * sizeof(Tally::value_type), reinterpret_cast<char *>(tally.data()));
      new (&self) PositiveMedian;
      for (const auto & [value, times] : tally)
      {
        self.AddRepeated(value, times);
      }
    });

  nb::class_<Cohort>(module, "Cohort")
    .def(nb::init<>())
    .def("add", &Cohort::Add)
    .def("check_units", &Cohort::CheckUnits)
    .def("floor", &Cohort::Floor);
}

} // namespace jdti::python
