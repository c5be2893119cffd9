#include "jdtiCopyVolume.h"
#include "Formats/jdtiFormats.h"
#include "jdtiFrame.h"
#include "Bytes/jdtiBackground.h"
#include "Bytes/jdtiSink.h"
#include "Volumes/jdtiTensorLayout.h"

#include <utility>
#include <cstring>

namespace jdti::core
{

namespace
{

std::string
RenderHeader(const OutputPlan & plan, const WrittenData & written)
{
  // In the order of Format.
  constexpr std::array renderers{ RenderNifti, RenderNrrd, RenderMetaImage, RenderMRtrix };
  return renderers.at(static_cast<std::size_t>(plan.format))(plan, written);
}

/** From doubles, in place. */
template <typename T>
void
Narrow(char * bytes, Index count)
{
  for (Index i = 0; i < count; ++i)
  {
    const auto narrow = static_cast<T>(NumberAt<double>(bytes + i * sizeof(double), false));
    std::memcpy(bytes + i * sizeof(T), &narrow, sizeof(T));
  }
}

} // namespace

std::pair<std::string, bool>
HeaderToWrite(const std::string & path, const VolumeHeader & header, const ConstVolumeView & stored)
{
  const OutputPlan plan(path, header, {});
  const bool       tensor = header.content == Content::Tensor;
  WrittenData      written;
  if (tensor && stored.Components() == 6)
  {
    written.evidence.Add(stored, 8192);
  }
  const bool turned =
    (tensor || header.content == Content::Vector) && !SameFrame(header.componentsToRAS, plan.storedToRAS);
  return { RenderHeader(plan, written),
           !turned && plan.storedComponents == stored.Components() && (!tensor || plan.order == header.order) };
}

struct VolumeWriter::Implementation
{
  Implementation(const std::string & path, const VolumeHeader & header, const WriteOptions & options);

  void
  Store(const VolumeView & stored);

  void
  Wait()
  {
    if (writing.valid())
    {
      // A slab that failed must never be followed by a commit.
      const Index slices = std::exchange(slicesWritten, -1);
      writing.get();
      slicesWritten = slices;
    }
  }

  struct Slab
  {
    std::shared_ptr<void> memory;
    Index                 capacity = 0;
    /** With every component as the file has it. */
    VolumeView stored;
  };

  const OutputPlan           plan;
  const Execution            execution;
  const bool                 wholeMatrices;
  const bool                 fromNrrd;
  Matrix3                    turn;
  PendingFile                dataFile;
  std::optional<PendingFile> headerFile;
  std::unique_ptr<Sink>      sink;
  OrderEvidence              evidence;
  Index                      slicesWritten = 0;
  /** The caller fills the first while the second is written. */
  std::array<Slab, 2> slabs;
  /** Last, so that it is waited for before the rest goes. */
  std::future<void> writing;
};

VolumeWriter::Implementation::Implementation(const std::string &  path,
                                             const VolumeHeader & header,
                                             const WriteOptions & options)
  : plan(path, header, options)
  , execution{ options.threads, {} }
  , wholeMatrices(header.content == Content::Tensor && header.components == 9)
  , fromNrrd(header.native && header.native->format == Format::Nrrd && !options.convention)
  , turn(TurnBetween(header.componentsToRAS, plan.storedToRAS))
  , dataFile(plan.dataPath, options.overwrite)
{
  SinkLayout layout;
  layout.encoding = plan.encoding;
  layout.planes = plan.packing == Packing::Planar ? plan.storedComponents : 1;
  layout.planeBytes =
    VoxelCount(WholeBox(plan.grid.size)) * plan.storedComponents / layout.planes * NamesOf(plan.stored).bytes;
  if (plan.Detached())
  {
    headerFile.emplace(plan.headerPath, options.overwrite);
  }
  else
  {
    layout.headerBytes = static_cast<Index>(RenderHeader(plan, {}).size());
    layout.headerEncoded = plan.format == Format::Nifti || plan.format == Format::MRtrix;
  }
  sink = MakeSink(dataFile.Contents(), layout, execution);
}

void
VolumeWriter::Implementation::Store(const VolumeView & stored)
{
  const bool tensor = plan.content == Content::Tensor;
  if ((tensor || plan.content == Content::Vector) && (turn != Identity3 || plan.scale != 1))
  {
    TurnComponents(tensor ? SelectComponents(stored, TensorPlaces(plan.storedComponents, plan.order)) : stored,
                   turn,
                   plan.scale,
                   execution);
  }
  if (tensor)
  {
    CompleteTensors(stored, execution);
    if (plan.storedComponents == 8 && plan.kept->camino)
    {
      CarryLogSignal(*plan.kept->camino, plan.kept->grid, stored, plan.grid);
    }
    evidence.Add(SelectComponents(stored, TensorPlaces(plan.storedComponents, Order::Upper)),
                 64 * stored.box[2].Size() + 1024);
  }
  if (plan.stored != StoredTypeOf(plan.type))
  {
    // In the order of StoredType.
    constexpr std::array narrowers{ Narrow<std::int8_t>,   Narrow<std::uint8_t>,  Narrow<std::int16_t>,
                                    Narrow<std::uint16_t>, Narrow<std::int32_t>,  Narrow<std::uint32_t>,
                                    Narrow<std::int64_t>,  Narrow<std::uint64_t>, Narrow<float> };
    narrowers.at(static_cast<std::size_t>(plan.stored))(static_cast<char *>(stored.data), VoxelCount(stored.box));
  }
  const Index perPlane = plan.packing == Packing::Planar ? 1 : plan.storedComponents;
  sink->Append(static_cast<const char *>(stored.data), VoxelCount(stored.box) * perPlane * NamesOf(plan.stored).bytes);
}

VolumeWriter::VolumeWriter(const std::string & path, const VolumeHeader & header, const WriteOptions & options)
  : m_Implementation(std::make_unique<Implementation>(path, header, options))
{}

VolumeWriter::~VolumeWriter() = default;

VolumeView
VolumeWriter::Buffer(Span slices)
{
  const OutputPlan &     plan = m_Implementation->plan;
  Implementation::Slab & slab = m_Implementation->slabs[0];
  const Box              box = SlabBox(plan.grid.size, slices);
  const Index            bytes = VoxelCount(box) * plan.storedComponents * ByteCount(plan.type);
  if (!slab.memory || slab.capacity < bytes)
  {
    // Even slabs differ by a slice.
    slab = {};
    slab.capacity = bytes + bytes / std::max<Index>(slices.Size(), 1);
    slab.memory = AllocateBytes(slab.capacity);
  }
  slab.stored = PackedView(slab.memory.get(), plan.type, box, plan.storedComponents, plan.packing);
  slab.stored.owner = slab.memory;
  if (plan.content != Content::Tensor)
  {
    return slab.stored;
  }
  const VolumeView six = SelectComponents(slab.stored, TensorPlaces(plan.storedComponents, plan.order));
  return m_Implementation->wholeMatrices ? SelectComponents(six, { 0, 1, 2, 1, 3, 4, 2, 4, 5 }) : six;
}

void
VolumeWriter::Write(const VolumeView & buffer)
{
  Implementation & self = *m_Implementation;
  const Span       slices = buffer.box[2];
  if (slices.begin != self.slicesWritten || slices.end > self.plan.grid.size[2])
  {
    throw std::logic_error(self.plan.headerPath + ": slabs were written out of order");
  }
  if (buffer.data != self.slabs[0].stored.data)
  {
    CopyVolume(buffer, Buffer(slices), self.execution);
  }
  self.Wait();
  self.slicesWritten += slices.Size();
  const bool overlap = self.execution.ThreadCount() > 1 && slices.end < self.plan.grid.size[2];
  self.writing = InBackground(overlap, [&self, stored = self.slabs[0].stored] { self.Store(stored); });
  if (overlap)
  {
    std::swap(self.slabs[0], self.slabs[1]);
  }
  else
  {
    self.Wait();
  }
}

void
VolumeWriter::Commit()
{
  Implementation &   self = *m_Implementation;
  const OutputPlan & plan = self.plan;
  self.Wait();
  if (self.slicesWritten != plan.grid.size[2])
  {
    throw std::logic_error(plan.headerPath + ": not every slice was written");
  }
  const std::string header = RenderHeader(plan, { self.evidence, self.sink->EncodedBytes() });
  self.sink->Finish(plan.Detached() ? "" : header);
  if (self.headerFile)
  {
    const Encoding encoding = plan.format == Format::Nifti ? plan.encoding : Encoding::Raw;
    MakeSink(self.headerFile->Contents(), { encoding, static_cast<Index>(header.size()), true, 1, 0 }, self.execution)
      ->Finish(header);
  }
  self.dataFile.Commit();
  if (self.headerFile)
  {
    self.headerFile->Commit();
  }
}

std::string
VolumeWriter::Summary() const
{
  const OutputPlan & plan = m_Implementation->plan;
  std::string        line =
    plan.headerPath + ": " + std::to_string(plan.storedComponents) + " components of " + NamesOf(plan.stored).name;
  if (plan.content == Content::Tensor)
  {
    line += plan.storedComponents == 9 ? ", whole matrices" : ", " + NameOf(plan.order) + " order";
  }
  if (plan.content == Content::Tensor || plan.content == Content::Vector)
  {
    line += ", " + (plan.frame ? NameOf(*plan.frame) : "measurement") + " frame";
  }
  return line;
}

std::optional<Advice>
VolumeWriter::Caveat() const
{
  const OutputPlan & plan = m_Implementation->plan;
  const auto         about = [&](const std::string & cause, const std::string & remedy) {
    return Advice{ "peer", cause, remedy }.About(plan.headerPath);
  };
  if (plan.content == Content::Vector && plan.fromTensors && plan.format == Format::Nifti &&
      !SameFrame(plan.storedToRAS, Identity3))
  {
    return about("MRtrix takes directions as RAS, and these are not", "for MRtrix, give {v1-frame ras}");
  }
  if (plan.content != Content::Tensor || plan.keepsLayout)
  {
    return std::nullopt;
  }
  if (plan.format == Format::Nrrd && !SameFrame(plan.storedToRAS, plan.kept ? plan.kept->spaceToRAS : LPSToRAS))
  {
    return about("3D Slicer reads its measurement frame, but drops it on saving",
                 "for Slicer, convert with {to slicer}");
  }
  // ANTs' NIfTI misleads Slicer too, but is likely to go there only if it came from Slicer's own format.
  const bool takenAsLPS = plan.format == Format::MetaImage ||
                          (plan.format == Format::Nifti && plan.order == Order::Lower && m_Implementation->fromNrrd);
  if (takenAsLPS && !SameFrame(plan.storedToRAS, LPSToRAS))
  {
    return about("3D Slicer takes such a file as LPS, and this one is not",
                 "for Slicer, convert to NRRD with {to slicer}");
  }
  return std::nullopt;
}

} // namespace jdti::core
