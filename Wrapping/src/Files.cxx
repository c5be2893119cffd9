// Volume files, to and from arrays.
#include "Bindings.h"
#include "jdtiCopyVolume.h"
#include "jdtiResampledHeader.h"

namespace jdti::python
{
namespace
{

using namespace core;

constexpr Index SlabBytes = 8 << 20;

template <typename TVisit>
void
ForEachSlab(const VolumeHeader & header, const Execution & execution, const TVisit & visit)
{
  const Index slices = header.grid.size[2];
  const Index thickness = header.SlicesIn(SlabBytes);
  ParallelFor((slices + thickness - 1) / thickness, { 1, execution.progress }, [&](Index i, unsigned) {
    visit(Span{ i * thickness, std::min((i + 1) * thickness, slices) }, Execution{ execution.threads, {} });
  });
}

void
BindHeader(nb::module_ & module)
{
  nb::class_<VolumeHeader>(module, "Header")
    .def(nb::init<>())
    .def_prop_ro("size", [](const VolumeHeader & self) { return self.grid.size; })
    .def_prop_ro("affine", [](const VolumeHeader & self) { return AffineOf(self.grid); })
    .def_prop_ro("content", [](const VolumeHeader & self) { return NameOf(self.content); })
    .def_prop_ro("width", [](const VolumeHeader & self) { return ByteCount(self.type); })
    .def_ro("components", &VolumeHeader::components)
    .def_ro("to_ras", &VolumeHeader::componentsToRAS)
    .def("on_grid_of", &OnGridOfFile)
    .def("without_voxel_extras", &WithoutVoxelExtras)
    .def("describing",
         [](const VolumeHeader &    self,
            const ConstVolumeView & values,
            const std::string &     content,
            const Affine &          affine,
            const Matrix3 &         toRAS) {
           return VolumeHeader{ GridOf(affine, SizeOf(values.box)),
                                FromName<Content>(content),
                                values.type,
                                values.Components(),
                                toRAS,
                                self.native };
         });
}

void
BindReader(nb::module_ & module)
{
  nb::class_<VolumeReader>(module, "Reader")
    .def("__init__",
         [](VolumeReader *       self,
            const std::string &  path,
            const OptionalName & content,
            const OptionalName & order,
            const OptionalName & frame,
            unsigned             threads) {
           ReadOptions options;
           options.content = content ? FromName<Content>(*content) : (order ? Content::Tensor : LikelyContent(path));
           options.order = IfNamed<Order>(order);
           options.automaticFrame = frame == "auto";
           options.frame = options.automaticFrame ? std::nullopt : IfNamed<Frame>(frame);
           options.threads = threads;
           Released(threads, [&](const Execution &) { new (self) VolumeReader(path, options); });
         })
    .def_prop_ro("header", [](const VolumeReader & self) { return self.Header(); })
    .def_prop_ro("summary", &VolumeReader::Summary)
    .def_prop_ro("order", [](const VolumeReader & self) { return NameOf(self.Description().order); })
    .def_prop_ro("frame", [](const VolumeReader & self) { return self.Description().FrameName(); })
    .def_prop_ro("frame_basis", [](const VolumeReader & self) { return NameOf(self.Description().frameBasis); })
    .def_prop_ro("doubt", [](const VolumeReader & self) { return WordedIfAny(self.Description().doubt); })
    .def("read", [](const VolumeReader & self, const VolumeView & target, unsigned threads) {
      Released(threads, [&](const Execution & run) {
        ForEachSlab(self.Header(), run, [&](Span slices, const Execution & part) {
          CopyVolume(self.Read(slices), SlabOf(target, slices), part);
        });
      });
    });
}

/** Returns the caveat of the layout, if it has one. */
OptionalName
Write(const std::string &     path,
      const VolumeHeader &    header,
      const ConstVolumeView & values,
      bool                    overwrite,
      unsigned                threads)
{
  return Released(threads, [&](const Execution & run) {
    VolumeWriter writer(path, header, { overwrite, threads, std::nullopt, 1 });
    ForEachSlab(header, run, [&](Span slices, const Execution & part) {
      const VolumeView buffer = writer.Buffer(slices);
      CopyVolume(values, buffer, part);
      writer.Write(buffer);
    });
    writer.Commit();
    return WordedIfAny(writer.Caveat());
  });
}

} // namespace

void
BindFiles(nb::module_ & module)
{
  BindHeader(module);
  BindReader(module);
  module.def("format_of_name", &FormatOfName);
  module.def("write", &Write);
}

} // namespace jdti::python
