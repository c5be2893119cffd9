// Volume files and their headers, to and from arrays.
#include "Bindings.h"
#include "jdtiCopyVolume.h"
#include "jdtiMaps.h"
#include "jdtiTransformFile.h"

namespace jdti::python
{
namespace
{

using namespace core;

template <typename TVisit>
void
ForEachSlab(const VolumeHeader & header, const Execution & execution, const TVisit & visit)
{
  const Index slices = header.grid.size[2];
  const Index thickness = header.SlicesIn(8 << 20);
  ParallelFor((slices + thickness - 1) / thickness, { 1, execution.progress }, [&](Index i, unsigned) {
    visit(Span{ i * thickness, std::min((i + 1) * thickness, slices) }, Execution{ execution.threads, {} });
  });
}

void
BindHeader(nb::module_ & module)
{
  using Self = const VolumeHeader &;
  nb::class_<VolumeHeader>(module, "Header")
    .def(nb::init<>())
    .def_static("read", [](const Text & path) { return ReadHeader(path); })
    .def_prop_ro("size", [](Self self) { return self.grid.size; })
    .def_prop_ro("affine", [](Self self) { return AffineOf(self.grid); })
    .def_prop_ro("content", [](Self self) { return NameOf(self.content); })
    .def_prop_ro("width", [](Self self) { return ByteCount(self.type); })
    .def_prop_ro("order", [](Self self) { return NameOf(self.order); })
    .def_prop_ro("frame", [](Self self) { return NameIfAny(self.frame); })
    .def_prop_ro("signs", &SignsOf)
    .def_ro("components", &VolumeHeader::components)
    .def_rw("label_type", &VolumeHeader::labelType)
    .def_ro("to_ras", &VolumeHeader::componentsToRAS)
    .def("with_header_of", [](Self self, const Text & path) { return WithHeaderOf(self, path); })
    .def("to_write",
         [](Self self, const std::string & name, const ConstVolumeView & stored) {
           const auto [text, asTheyAre] = HeaderToWrite(name, self, stored);
           return std::pair(nb::bytes(text.data(), text.size()), asTheyAre);
         })
    .def("describing",
         [](Self                 self,
            const Index3 &       size,
            const Affine &       affine,
            const std::string &  content,
            int                  width,
            int                  components,
            const std::string &  order,
            const OptionalName & frame,
            const Matrix3 &      toRAS) {
           const ScalarType type =
             width == 1 ? ScalarType::UInt8 : (width == 4 ? ScalarType::Float32 : ScalarType::Float64);
           return VolumeHeader{
             GridOf(affine, size),   FromName<Content>(content), type,          components, toRAS, self.native,
             FromName<Order>(order), IfNamed<Frame>(frame),      self.labelType
           };
         });
}

void
BindReader(nb::module_ & module)
{
  nb::class_<VolumeReader>(module, "Reader")
    .def("__init__",
         [](VolumeReader *       self,
            const Text &         path,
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
    .def_prop_ro("summary", [](const VolumeReader & self) { return Text{ self.Summary() }; })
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
std::optional<Text>
WriteMap(const Text &            path,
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

std::vector<Text>
Texts(const std::vector<std::string> & all)
{
  std::vector<Text> texts(all.size());
  std::transform(all.begin(), all.end(), texts.begin(), [](const std::string & each) { return Text{ each }; });
  return texts;
}

} // namespace

void
BindFiles(nb::module_ & module)
{
  BindHeader(module);
  BindReader(module);
  module.def("format_of_name", [](const Text & path) { return FormatOfName(path); });
  module.def("files_of_image", [](const Text & path) { return Texts(FilesOfImage(path)); });
  module.def("files_of_transform", [](const Text & spelling) { return Texts(FilesOfTransform(spelling)); });
  module.attr("BRIGHTEST_FA") = BrightestFA;
  module.def("display_range", &DisplayRange);
  module.def("write", &WriteMap);
}

} // namespace jdti::python
