#include "jdtiFrame.h"
#include "jdtiMask.h"
#include "Formats/jdtiNativeHeader.h"
#include "Volumes/jdtiTensorLayout.h"
#include "jdtiCopyVolume.h"
#include "jdtiWords.h"

#include <utility>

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
    if (count > (native.format == Format::MRtrix ? 6 : 9) ||
        (native.statesDiffusionWeighted && !native.statedOrder && !options.order) || (count == 7 && nifti))
    {
      throw FileError(path,
                      has +
                        (native.format == Format::MRtrix ? ", and MRtrix's tensors have 6"
                                                         : ", and tensors have 6, 8 or 9, or 7 in NRRD") +
                        "; if it is a diffusion-weighted scan, fit tensors to it first, with 'jdti fit'" +
                        (count == 21 ? "; if it is a fit with kurtosis, save its six tensor components alone" : ""));
    }
    if (count < 6)
    {
      throw FileError(path,
                      has + ", not tensors of 6 components; give a tensor file, as dtifit --save_tensor writes, or "
                            "make one with 'jdti assemble' from dtifit's L1 to V3, or from six files of components");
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
  if ((content == Content::Scalar || content == Content::Mask || content == Content::Label) && count != 1)
  {
    throw FileError(path, has + "; give " + (content == Content::Mask ? "a mask" : "an image") + " with one");
  }
}

/** With -eigs, AFNI puts 15 maps after the tensor. They would not be true of any output. */
void
DropMapsOfAFNI(NativeHeader & native)
{
  if (native.layout.labelledByAFNI && native.storage.components > 6)
  {
    native.nifti.dim[native.nifti.OnFifthAxis() ? 5 : 4] = native.layout.components = native.storage.components = 6;
    native.nifti.DropLabelsOfAFNI();
  }
}

} // namespace

struct VolumeReader::Implementation
{
  std::string                  path;
  ReadOptions                  options;
  VolumeHeader                 header;
  FileDescription              description;
  std::shared_ptr<StoredArray> array;
  Slices                       held;
  TensorSample                 sample;
  std::optional<double>        maskThreshold;
  Matrix3                      repair = Identity3;

  ConstVolumeView
  Stored(Span slices, ScalarType type) const
  {
    return array ? array->Read(slices, type) : held(slices);
  }

  /** Whole matrices in memory stay whole, since the kernels take them. */
  ConstVolumeView
  Tensors(Span slices, Order order) const
  {
    const ConstVolumeView stored = array ? ReadTensors(*array, slices, header.type) : held(slices);
    return !array && stored.Components() == 9
             ? stored
             : SelectComponents(stored, TensorPlaces(description.storedComponents, order));
  }

  SliceSource
  Masked(Slices read) const
  {
    return [this, read = std::move(read)](Span slices) {
      return TensorInput{ read(slices), options.mask ? options.mask(slices) : ConstVolumeView{} };
    };
  }

  std::shared_ptr<NativeHeader>
  OpenFile();
  std::shared_ptr<NativeHeader>
  OpenHeld();
  void
  FindOrder(OrderClaims claims, Layout * layout);
  void
  FindFrame(const NativeHeader & native);
  void
  JudgeMask();
};

void
VolumeReader::Implementation::FindOrder(OrderClaims claims, Layout * layout)
{
  claims.given = options.order ? options.order : claims.given;
  const SliceSource stored = Masked(
    [&](Span slices) { return claims.wholeMatrices ? Stored(slices, header.type) : Tensors(slices, Order::Upper); });
  sample = TensorSample(header.grid.size, WholeBox(header.grid.size), stored);
  description.evidence = sample.Evidence();
  if (options.mask && !claims.given && !description.evidence.Winner())
  {
    // The fibres of one tract can suit several orders.
    const OrderEvidence whole = TensorSample(header.grid.size, WholeBox(header.grid.size), Unmasked(stored)).Evidence();
    description.evidence = whole.Winner() ? whole : description.evidence;
  }

  OrderVerdict verdict = DecideOrder(claims, description.evidence);
  if (verdict.objection && !options.doubtful)
  {
    throw Refusal(verdict.objection->About(path));
  }
  if (layout != nullptr)
  {
    SettleDiagonalOrder(verdict, *layout, sample, header.grid, stored, { options.threads, {} });
  }
  description.doubt = verdict.objection;
  description.order = verdict.order;
  description.orderBasis = verdict.basis;
}

void
VolumeReader::Implementation::FindFrame(const NativeHeader & native)
{
  FileDescription & found = description;
  if (native.format == Format::Nrrd)
  {
    header.componentsToRAS = native.measurementFrameToRAS.value_or(native.spaceToRAS);
    found.frame = NamedFrame(header.componentsToRAS, header.grid);
    found.frameBasis = native.measurementFrameToRAS ? Basis::Stated : Basis::Assumed;
    return;
  }
  std::tie(found.frame, found.frameBasis) = native.layout.FrameFor(found.order);
  header.componentsToRAS = FrameToRAS(*found.frame, header.grid);
}

void
VolumeReader::Implementation::JudgeMask()
{
  MaskValues values;
  for (Index z = 0; z < header.grid.size[2]; ++z)
  {
    values.Add(Stored({ z, z + 1 }, ScalarType::Float32));
  }
  // A file can be read as bytes as it is.
  maskThreshold = array && values.Threshold() == 0 ? std::nullopt : std::optional(values.Threshold());
  description.doubt = values.Doubt();
}

std::shared_ptr<NativeHeader>
VolumeReader::Implementation::OpenFile()
{
  auto            native = std::make_shared<NativeHeader>(ReadNativeHeader(path));
  const Storage & storage = native->storage;
  const bool      tensors = options.content == Content::Tensor;
  if (tensors)
  {
    DropMapsOfAFNI(*native);
  }
  CheckContent(path, *native, options);

  header.grid = native->grid;
  header.content = options.content;
  header.components = tensors ? 6 : storage.components;
  header.type = options.content == Content::Mask                                           ? ScalarType::UInt8
                : storage.type == StoredType::Float64 || options.content == Content::Label ? ScalarType::Float64
                                                                                           : ScalarType::Float32;
  header.labelType = storage.slope == 1 && storage.intercept == 0 ? NamesOf(storage.type).name : "";
  description.format =
    NameOf(native->format) + (native->format == Format::Nifti ? "-" + std::to_string(native->nifti.version) : "");
  description.storedType = storage.bits ? "bit" : NamesOf(storage.type).name;
  description.storedComponents = storage.components;
  description.compressed = IsCompressed(storage.encoding);

  const Index limit = options.memoryLimit > 0 ? options.memoryLimit : UsableMemory() / 4;
  array = std::make_shared<StoredArray>(native->path, storage, native->grid.size, limit, options.threads);

  if (tensors)
  {
    OrderClaims claims = native->layout.Claims();
    if (native->format == Format::Nrrd || native->format == Format::VTK)
    {
      // Their headers tell tensors from a mere list.
      claims.stated = native->statedOrder;
      claims.usual = storage.components == 6 ? std::nullopt : claims.usual;
    }
    FindOrder(claims, &native->layout);
    native->camino = storage.components == 8 ? array : nullptr;
  }
  if (tensors || options.content == Content::Vector)
  {
    FindFrame(*native);
  }
  if (options.content == Content::Mask && (storage.type >= StoredType::Float32 || storage.slope != 1))
  {
    JudgeMask();
  }
  native->content = options.content;
  return native;
}

std::shared_ptr<NativeHeader>
VolumeReader::Implementation::OpenHeld()
{
  const HeldVolume & volume = *options.held;
  held = volume.open();
  header = volume.header;
  description.format = volume.files.empty() ? "array" : "assembled";
  description.storedType = NamesOf(StoredTypeOf(header.type)).name;
  description.storedComponents = header.components;
  description.frame = header.frame;
  description.frameBasis = volume.frameBasis;
  std::optional<Layout> layout = volume.layout;
  if (header.content == Content::Tensor)
  {
    OrderClaims claims = volume.claims;
    claims.wholeMatrices = std::exchange(header.components, 6) == 9;
    FindOrder(claims, layout ? &*layout : nullptr);
  }
  if (layout && !volume.frameIsKnown)
  {
    std::tie(description.frame, description.frameBasis) = layout->FrameFor(description.order);
    header.componentsToRAS = FrameToRAS(*description.frame, header.grid);
  }
  if (header.content == Content::Mask && std::exchange(header.type, ScalarType::UInt8) != ScalarType::UInt8)
  {
    JudgeMask();
  }
  return header.native ? std::make_shared<NativeHeader>(*header.native) : nullptr;
}

VolumeHeader
WithHeaderOf(VolumeHeader header, const std::string & path)
{
  const auto native = std::make_shared<NativeHeader>(ReadNativeHeader(path));
  if (header.content == Content::Tensor && native->storage.components == 8)
  {
    native->camino = std::make_shared<StoredArray>(path, native->storage, native->grid.size, UsableMemory() / 4, 0);
  }
  native->content = header.content;
  native->order = header.order;
  native->frame = header.frame;
  native->componentsToRAS = header.componentsToRAS;
  header.native = native;
  return header;
}

VolumeReader::VolumeReader(const std::string & path, const ReadOptions & options)
  : m_Implementation(std::make_unique<Implementation>())
{
  Implementation & self = *m_Implementation;
  self.path = path;
  self.options = options;
  const std::shared_ptr<NativeHeader> native = options.held ? self.OpenHeld() : self.OpenFile();

  FileDescription & found = self.description;
  if (options.frame && (options.content == Content::Tensor || options.content == Content::Vector))
  {
    found.frame = options.frame;
    found.frameBasis = Basis::Given;
    self.header.componentsToRAS = FrameToRAS(*options.frame, self.header.grid);
  }
  else if (options.automaticFrame && options.content == Content::Tensor)
  {
    const FrameFinding finding = CheckFrame();
    self.repair = finding.Repair(path);
    found.frameBasis = Basis::Detected;
    found.repairedFrom = finding.verdict == Verdict::Contradicted ? finding.supported : "";
  }

  self.header.order = found.order;
  self.header.frame = found.frame;
  if (native)
  {
    native->order = found.order;
    native->frame = found.frame;
    native->componentsToRAS = self.header.componentsToRAS;
    self.header.native = native;
  }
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

FrameFinding
VolumeReader::CheckFrame() const
{
  const Implementation & self = *m_Implementation;
  if (self.options.held && !self.options.held->placed)
  {
    return {};
  }
  return core::CheckFrame(self.header.grid,
                          self.Masked([this](Span slices) { return Read(slices); }),
                          { self.options.threads, {} },
                          self.header.componentsToRAS,
                          self.description.FrameName());
}

std::optional<Advice>
VolumeReader::DoubtFrame() const
{
  const Basis basis = Description().frameBasis;
  const auto  doubt =
    basis == Basis::Given || basis == Basis::Detected ? std::nullopt : CheckFrame().Doubt(Description().FrameName());
  return doubt ? std::optional(doubt->About(m_Implementation->path)) : std::nullopt;
}

std::string
VolumeReader::Summary() const
{
  const FileDescription & found = Description();

  std::string line =
    m_Implementation->path + ": " + found.format + ", " + Joined(Header().grid.size, "x") + ", " + found.storedType;
  if (Header().content == Content::Tensor)
  {
    line += found.storedComponents == 9 ? ", whole matrices"
                                        : ", " + NameOf(found.order) + " order (" + NameOf(found.orderBasis) + ")";
  }
  if (Header().content == Content::Tensor || Header().content == Content::Vector)
  {
    line += ", " + found.FrameName() + " frame (" + NameOf(found.frameBasis) + ")";
  }
  return line + (found.repairedFrom.empty() ? "" : ", to which the tensors are turned from " + found.repairedFrom);
}

ConstVolumeView
VolumeReader::Read(Span slices) const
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
  if (self.maskThreshold)
  {
    return Thresholded(self.Stored(slices, ScalarType::Float32), *self.maskThreshold);
  }
  if (self.header.content != Content::Tensor)
  {
    return self.Stored(slices, self.header.type);
  }
  ConstVolumeView tensors = self.Tensors(slices, self.description.order);
  if (self.repair == Identity3)
  {
    return tensors;
  }
  const VolumeView turned = AllocateVolume(tensors.type, tensors.box, 6, Packing::Planar);
  CopyVolume(SelectComponents(tensors, TensorPlaces(tensors.Components(), Order::Upper)), turned, { 1, {} });
  TurnComponents(turned, self.repair, 1, { 1, {} });
  return turned;
}

} // namespace jdti::core
