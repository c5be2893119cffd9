#ifndef jdtiVolumeFile_h
#define jdtiVolumeFile_h

#include "jdtiConventions.h"
#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

#include <memory>
#include <optional>
#include <string>

namespace jdti::core
{

/** What a caller takes a file to hold, and so what the views of it have. */
enum class Content
{
  /** 6 or 9 components, in the file's own frame. Voxels that the file marks as background are zero. */
  Tensor,
  /** 3 components. */
  Vector,
  /** As many components as the file has, such as probabilities. */
  Channels,
  /** 1 component. */
  Scalar,
  /** 1 UInt8 component, not zero in the foreground. */
  Mask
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
};

struct ReadOptions
{
  Content              content = Content::Tensor;
  std::optional<Order> order;
  std::optional<Frame> frame;
  /** The most bytes to hold on to between reads; 0 chooses from the machine's memory. */
  Index    memoryLimit = 0;
  unsigned threads = 0;
};

/** Reads NIfTI, NRRD and MetaImage files slab by slab. Errors are std::runtime_error, and name the file. */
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

  /** Any slices, in any order. Plain files are mapped, not copied, and the pages go when the view does. */
  ConstVolumeView
  Read(Span slices);

private:
  struct Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};

/** The grid of any image file, from its header alone. */
Grid
ReadGrid(const std::string & path);

struct WriteOptions
{
  bool     overwrite = false;
  unsigned threads = 0;
};

/** Writes a file slab by slab under a temporary name; without Commit(), nothing is left and an old file stays whole.
 *
 * The extension chooses the format. Where it is that of header.native, the layout and header fields are kept, with
 * the geometry of header.grid. Tensors are turned where the format cannot state their frame. */
class VolumeWriter
{
public:
  VolumeWriter(const std::string & path, const VolumeHeader & header, const WriteOptions & options);
  ~VolumeWriter();

  /** Memory for the next slices, laid out like the file, and reused from slab to slab. */
  VolumeView
  Buffer(Span slices);

  /** Takes the filled buffer, and compresses and writes it while the caller goes on. Slabs come in order. */
  void
  Write(const VolumeView & buffer);

  void
  Commit();

private:
  struct Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};

} // namespace jdti::core

#endif
