#include "jdtiFrame.h"
#include "jdtiMask.h"
#include "Formats/jdtiNativeHeader.h"
#include "Volumes/jdtiTensorLayout.h"

namespace jdti::core
{
namespace
{

void
CheckContent(const std::string & path, const NativeHeader & native, const ReadOptions & options)
{
  const Content     content = options.content;
  const int         count = native.storage.components;
  const std::string has = count == 1 ? "is a scalar image" : "has " + std::to_string(count) + " values a voxel";
  if (content == Content::Tensor)
  {
    const bool nifti = native.format == Format::Nifti;
    if (count > 9 || (native.statesDiffusionWeighted && !native.statedOrder && !options.order) || (count == 7 && nifti))
    {
      throw FileError(path,
                      has + ", and tensors have 6, 8 or 9, or 7 in NRRD; if it is a diffusion-weighted scan, fit "
                            "tensors to it first, with dtifit or dwi2tensor");
    }
    if (count < 6)
    {
      throw FileError(path, has + ", not tensors of 6 components; give a tensor file, as dtifit --save_tensor writes");
    }
    if (nifti && native.nifti.OnFifthAxis() && native.nifti.dim[4] > 1 && count != 9)
    {
      throw FileError(path, has + " on two axes, which is no layout of tensors");
    }
  }
  if (content == Content::Vector && count != 3)
  {
    throw FileError(path, has + "; give an image of vectors with 3 components");
  }
  if ((content == Content::Scalar || content == Content::Mask) && count != 1)
  {
    throw FileError(path, has + "; give " + (content == Content::Mask ? "a mask" : "an image") + " with one");
  }
}

std::string
FormatName(const NativeHeader & native)
{
  if (native.format == Format::Nifti)
  {
    return "NIfTI-" + std::to_string(native.nifti.version);
  }
  return native.format == Format::Nrrd ? "NRRD" : "MetaImage";
}

} // namespace

struct VolumeReader::Implementation
{
  std::string                  path;
  VolumeHeader                 header;
  FileDescription              description;
  std::shared_ptr<StoredArray> array;
  TensorSample                 sample;
  double                       maskThreshold = 0;

  ConstVolumeView
  Tensors(Span slices, Order order) const
  {
    return SelectComponents(ReadTensors(*array, slices, header.type),
                            TensorPlaces(description.storedComponents, order));
  }

  void
  FindOrder(const NativeHeader & native, const ReadOptions & options);
  void
  FindFrame(const NativeHeader & native, std::optional<Frame> given);
};

void
VolumeReader::Implementation::FindOrder(const NativeHeader & native, const ReadOptions & options)
{
  OrderClaims claims = native.layout.Claims();
  claims.given = options.order;
  if (native.format == Format::Nrrd)
  {
    // Its kind tells tensors from a mere list.
    claims.stated = native.statedOrder;
    claims.usual = native.storage.components == 6 ? std::nullopt : claims.usual;
  }
  sample = TensorSample(header.grid.size, WholeBox(header.grid.size), [&](Span slices) {
    return TensorInput{ claims.wholeMatrices ? array->Read(slices, header.type) : Tensors(slices, Order::Upper),
                        options.mask ? options.mask(slices) : ConstVolumeView{} };
  });
  description.evidence = sample.Evidence();
  const OrderVerdict verdict = DecideOrder(claims, description.evidence);
  if (verdict.objection && !options.doubtful)
  {
    throw Refusal(verdict.objection->About(path));
  }
  description.doubt = verdict.objection;
  description.order = verdict.order;
  description.orderBasis = verdict.basis;
}

void
VolumeReader::Implementation::FindFrame(const NativeHeader & native, std::optional<Frame> given)
{
  FileDescription & found = description;
  if (!given && native.format == Format::Nrrd)
  {
    header.componentsToRAS = native.measurementFrameToRAS.value_or(native.spaceToRAS);
    found.frame = NamedFrame(header.componentsToRAS, header.grid);
    found.frameBasis = native.measurementFrameToRAS ? Basis::Stated : Basis::Assumed;
    return;
  }
  std::tie(found.frame, found.frameBasis) =
    given ? std::pair(*given, Basis::Given) : native.layout.FrameFor(found.order);
  header.componentsToRAS = FrameToRAS(*found.frame, header.grid);
}

VolumeReader::VolumeReader(const std::string & path, const ReadOptions & options)
  : m_Implementation(std::make_unique<Implementation>())
{
  Implementation & self = *m_Implementation;
  const auto       native = std::make_shared<NativeHeader>(ReadNativeHeader(path));
  const Storage &  storage = native->storage;
  CheckContent(path, *native, options);

  self.path = path;
  self.header.grid = native->grid;
  self.header.content = options.content;
  self.header.components = options.content == Content::Tensor ? 6 : storage.components;
  self.header.type = options.content == Content::Mask      ? ScalarType::UInt8
                     : storage.type == StoredType::Float64 ? ScalarType::Float64
                                                           : ScalarType::Float32;
  self.description.format = FormatName(*native);
  self.description.storedType = NamesOf(storage.type).name;
  self.description.storedComponents = storage.components;
  self.description.compressed = IsCompressed(storage.encoding);

  const Index limit = options.memoryLimit > 0 ? options.memoryLimit : UsableMemory() / 4;
  self.array = std::make_shared<StoredArray>(native->path, storage, native->grid.size, limit, options.threads);
  if (options.content == Content::Tensor)
  {
    self.FindOrder(*native, options);
    native->camino = storage.components == 8 ? self.array : nullptr;
  }
  if (options.content == Content::Tensor || options.content == Content::Vector)
  {
    self.FindFrame(*native, options.frame);
  }
  if (options.content == Content::Mask && (storage.type >= StoredType::Float32 || storage.slope != 1))
  {
    MaskValues values;
    for (Index z = 0; z < native->grid.size[2]; ++z)
    {
      values.Add(self.array->Read({ z, z + 1 }, ScalarType::Float32));
    }
    self.maskThreshold = values.Threshold();
    self.description.doubt = values.Doubt();
  }
  native->content = options.content;
  native->order = self.description.order;
  native->frame = self.description.frame;
  native->componentsToRAS = self.header.componentsToRAS;
  self.header.native = native;
}

VolumeReader::~VolumeReader() = default;

const VolumeHeader &
VolumeReader::Header() const
{
  return m_Implementation->header;
}

const FileDescription &
VolumeReader::Description() const
{
  return m_Implementation->description;
}

const TensorSample &
VolumeReader::Sample() const
{
  return m_Implementation->sample;
}

std::string
VolumeReader::Summary() const
{
  const FileDescription & found = Description();
  const Index3 &          size = Header().grid.size;
  std::string             line = m_Implementation->path + ": " + found.format + ", " + std::to_string(size[0]) + "x" +
                     std::to_string(size[1]) + "x" + std::to_string(size[2]) + ", " + found.storedType;
  if (Header().content == Content::Tensor)
  {
    line += found.storedComponents == 9 ? ", whole matrices"
                                        : ", " + NameOf(found.order) + " order (" + NameOf(found.orderBasis) + ")";
  }
  if (Header().content == Content::Tensor || Header().content == Content::Vector)
  {
    line += ", " + found.FrameName() + " frame (" + NameOf(found.frameBasis) + ")";
  }
  return line;
}

ConstVolumeView
VolumeReader::Read(Span slices)
{
  const Implementation & self = *m_Implementation;
  if (slices.Empty())
  {
    slices = {};
  }
  if (slices.begin < 0 || slices.end > self.header.grid.size[2])
  {
    throw std::invalid_argument(self.path + ": slices were asked for that lie outside the image");
  }
  if (self.maskThreshold > 0)
  {
    return Thresholded(self.array->Read(slices, ScalarType::Float32), self.maskThreshold);
  }
  return self.header.content == Content::Tensor ? self.Tensors(slices, self.description.order)
                                                : self.array->Read(slices, self.header.type);
}

} // namespace jdti::core
