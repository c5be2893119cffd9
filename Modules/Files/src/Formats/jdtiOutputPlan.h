#ifndef jdtiOutputPlan_h
#define jdtiOutputPlan_h

#include "Formats/jdtiNativeHeader.h"

namespace jdti::core
{

/** Every choice about a file to be written. */
struct OutputPlan
{
  OutputPlan(const std::string & path, const VolumeHeader & header, const WriteOptions & options);

  Format      format = Format::Nifti;
  std::string headerPath;
  std::string dataPath;
  Encoding    encoding = Encoding::Raw;

  Grid       grid;
  Content    content;
  ScalarType type;
  /** The same, but for labels. */
  StoredType stored = StoredType::Float32;
  double     scale;

  /** The input's header, if it is of this format. */
  std::shared_ptr<const NativeHeader> kept;
  bool                                keepsGrid = false;
  /** Whether the components are stored as in that file, and mean the same. */
  bool keepsLayout = false;
  /** Whether the input held tensors. */
  bool fromTensors = false;

  int     storedComponents;
  Packing packing = Packing::Interleaved;
  Order   order = Order::Upper;
  /** Of tensors and vectors, where it has a name; only NRRD can state one that has none. */
  std::optional<Frame> frame;
  Matrix3              storedToRAS = Identity3;

  bool
  Detached() const
  {
    return headerPath != dataPath;
  }

private:
  void
  ChooseFiles(const std::string & path, const NativeHeader * native);
  void
  FollowConvention(FileConvention convention);
  void
  ChooseFrame(const VolumeHeader & header);
};

} // namespace jdti::core

#endif
