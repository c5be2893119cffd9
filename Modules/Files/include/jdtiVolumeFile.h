#ifndef jdtiVolumeFile_h
#define jdtiVolumeFile_h

#include "jdtiConventions.h"
#include "jdtiFileConvention.h"
#include "jdtiGrid.h"
#include "jdtiSurvey.h"
#include "jdtiVolumeView.h"
#include "jdtiAnatomy.h"

#include <memory>
#include <optional>
#include <string>

namespace jdti::core
{

/** What a caller takes a file to hold, and so what the views of it have. */
enum class Content
{
  /** 6 components, in the file's own frame, however many it stores. Voxels that it marks as background are zero. */
  Tensor,
  /** 3 components. */
  Vector,
  /** As many components as the file has, such as probabilities. */
  Channels,
  /** 1 component. */
  Scalar,
  /** 1 UInt8 component, not zero in the foreground. */
  Mask,
  /** 1 Float64 component, which is stored as VolumeHeader::labelType. */
  Label
};

template <>
struct Names<Content>
{
  static constexpr std::pair<Content, const char *> table[] = {
    { Content::Tensor, "tensor" }, { Content::Vector, "vector" }, { Content::Channels, "probability" },
    { Content::Scalar, "scalar" }, { Content::Mask, "mask" },     { Content::Label, "label" }
  };
};

/** The rest of a file's header, kept so that it can be written back. */
struct NativeHeader;

struct VolumeHeader
{
  Grid       grid;
  Content    content = Content::Tensor;
  ScalarType type = ScalarType::Float32;
  int        components = 6;
  /** Turns components to RAS: D becomes R D R^T, and v becomes R v. */
  Matrix3 componentsToRAS = Identity3;
  /** Null for a volume that came from no file. */
  std::shared_ptr<const NativeHeader> native;
  /** How a reader found the components to be stored; no frame for one that has no name. */
  Order                order = Order::Upper;
  std::optional<Frame> frame{};
  /** Such as "int16"; empty for numbers that are scaled. */
  std::string labelType{};

  Index
  BytesPerVoxel() const
  {
    return components * ByteCount(type);
  }

  /** The slices that fit in so many bytes, and at least one. */
  Index
  SlicesIn(Index bytes) const
  {
    return std::max<Index>(bytes / (grid.size[0] * grid.size[1] * BytesPerVoxel()), 1);
  }

  /** For a map of this volume. */
  VolumeHeader
  Holding(Content other, int count = 1) const
  {
    return { grid, other, type, count, componentsToRAS, native, order, frame, labelType };
  }
};

/** The header on another grid. Where the file's frame follows the voxel axes, componentsToRAS follows the new ones.
 *
 * A writer is right for any componentsToRAS that is true of the values it gets; with this one it need not turn them. */
VolumeHeader
OnGrid(const VolumeHeader & header, const Grid & grid);

/** What a reader found. */
struct FileDescription
{
  std::string format;
  std::string storedType;
  int         storedComponents = 0;
  bool        compressed = false;

  Order         order = Order::Upper;
  Basis         orderBasis = Basis::Assumed;
  OrderEvidence evidence;
  /** Of an order that ReadOptions::doubtful let pass, or of the values of a mask. */
  std::optional<Advice> doubt;
  /** Nothing for a measurement frame that has no name. */
  std::optional<Frame> frame;
  Basis                frameBasis = Basis::Assumed;
  /** With the automatic frame: that in which the values lie in the file, if they are turned as they are read. */
  std::string repairedFrom;

  std::string
  FrameName() const
  {
    return frame ? NameOf(*frame) : "measurement";
  }
};

/** The machine's memory, or the lower limit that is set for this process or its control group. */
Index
UsableMemory();

/** Gives slices of a volume, on any thread. */
using Slices = std::function<ConstVolumeView(Span)>;

/** A volume that takes the place of a file: it lies in memory, or is computed from others. */
struct HeldVolume
{
  /** Of the values as they are given; tensors have 6 or 9 components, and a mask may be of real numbers. */
  VolumeHeader header;
  /** What is said of the order of the components. */
  OrderClaims claims;
  Basis       frameBasis = Basis::Assumed;
  /** The signs in the header that it came with. They settle the frame, unless `frameIsKnown`. */
  std::optional<Layout> layout;
  bool                  frameIsKnown = true;
  /** False where the grid or the frame is made up, as an array's is, so that the anatomy is not asked. */
  bool placed = true;
  /** Those that it is computed from. */
  std::vector<std::string> files;
  /** Called once by each reader, so that the values need be in memory only while one is open. */
  std::function<Slices()> open;
};

struct ReadOptions
{
  Content              content = Content::Tensor;
  std::optional<Order> order;
  std::optional<Frame> frame;
  /** The most bytes to hold on to between reads; 0 chooses from the machine's memory. */
  Index    memoryLimit = 0;
  unsigned threads = 0;
  /** Gives slices of a mask, under which tensors are sampled. */
  Slices mask;
  /** Opens tensors even where their order is unclear, in the likeliest. */
  bool doubtful = false;
  /** Turns tensors from the frame that their anatomy supports to the one that the file should have had. */
  bool automaticFrame = false;
  /** Is read in place of the file, whose path is then only a name. */
  std::shared_ptr<const HeldVolume> held;
};

/** Reads NIfTI, MRtrix, NRRD, MetaImage and legacy VTK files slab by slab. Errors are std::runtime_error, and name the
 * file. */
class VolumeReader
{
public:
  VolumeReader(const std::string & path, const ReadOptions & options);
  ~VolumeReader();

  const VolumeHeader &
  Header() const;

  /** One line on what was found: format, order and frame, and whether they are stated, detected or assumed. */
  std::string
  Summary() const;

  const FileDescription &
  Description() const;

  /** Of tensors, as they are stored. */
  const TensorSample &
  Sample() const;

  /** Of tensors: what their anatomy says of the header's frame. */
  FrameFinding
  CheckFrame() const;

  /** The warning that follows from that, unless the user chose the frame. */
  std::optional<Advice>
  DoubtFrame() const;

  /** Any slices, in any order, from any thread. Plain files are mapped, not copied, and the pages of a large one go
   * when the view does. */
  ConstVolumeView
  Read(Span slices) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};

/** What a file most likely holds, by the number of its components. */
Content
LikelyContent(const std::string & path);

/** The grid, the number of components and the native header of any image file, FreeSurfer's included. Its values are
 * not read. */
VolumeHeader
ReadHeader(const std::string & path);

/** Takes the header of a file for that of a volume which is stored alike. Camino's ln S0 is kept if the file has it. */
VolumeHeader
WithHeaderOf(VolumeHeader header, const std::string & path);

/** Of a native header: the name of its format, and the signs in it. */
std::optional<std::pair<std::string, Layout>>
SignsOf(const VolumeHeader & header);

/** The millimetres in the unit of length that a header states; nothing where it states none. */
std::optional<double>
StatedUnit(const VolumeHeader & header);

/** The header's file, and then those of the data, which may be the same. */
std::vector<std::string>
FilesOfImage(const std::string & path);

struct WriteOptions
{
  bool     overwrite = false;
  unsigned threads = 0;
  /** For tensors, in place of the layout of header.native. */
  std::optional<FileConvention> convention;
  /** Multiplies tensors and vectors. */
  double scale = 1;
};

/** The format that a name's ending stands for, such as NRRD. */
std::string
FormatOfName(const std::string & path);

/** What a VolumeWriter would write, as for FilesOfImage. */
std::vector<std::string>
FilesToWrite(const std::string & path, const VolumeHeader & header, const WriteOptions & options);

/** The header that a VolumeWriter would write for these stored values, and whether it would write them as they are. */
std::pair<std::string, bool>
HeaderToWrite(const std::string & path, const VolumeHeader & header, const ConstVolumeView & stored);

/** Writes a file slab by slab under a temporary name; without Commit(), nothing is left and an old file stays whole.
 *
 * The extension chooses the format. Where it is that of header.native, the layout and header fields are kept, with
 * the geometry of header.grid. Where the file cannot state header.componentsToRAS, tensors are turned to the frame
 * that its layout implies. A convention that the format cannot hold is std::invalid_argument. */
class VolumeWriter
{
public:
  VolumeWriter(const std::string & path, const VolumeHeader & header, const WriteOptions & options);
  ~VolumeWriter();

  /** Memory for the next slices, laid out like the file, and reused from slab to slab. */
  VolumeView
  Buffer(Span slices);

  /** Takes the filled buffer, and compresses and writes it while the caller goes on. Slabs come in order. Any other
   * view of whole slices is copied first. */
  void
  Write(const VolumeView & buffer);

  void
  Commit();

  /** One line on the layout that is written. */
  std::string
  Summary() const;

  /** One line on a program that will misread a layout that was chosen here, and what to do; or nothing. */
  std::optional<Advice>
  Caveat() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};

} // namespace jdti::core

#endif
