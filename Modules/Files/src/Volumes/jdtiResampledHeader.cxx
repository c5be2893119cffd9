#include "jdtiResampledHeader.h"

#include "Formats/jdtiNativeHeader.h"
#include "Transforms/jdtiFreeSurfer.h"

namespace jdti::core
{

VolumeHeader
OnGridOfFile(const VolumeHeader & header, const std::string & reference)
{
  if (IsMGHName(reference))
  {
    return OnGrid(header, ReadMGHGrid(reference));
  }
  const NativeHeader model = ReadNativeHeader(reference);
  VolumeHeader       moved = OnGrid(header, model.grid);
  if (header.native && header.native->format == Format::Nifti && model.format == Format::Nifti)
  {
    const auto          native = std::make_shared<NativeHeader>(*header.native);
    NiftiHeader &       to = native->nifti;
    const NiftiHeader & from = model.nifti;
    // First, for the size and for what tells of the old slices.
    to.SetGrid(model.grid);
    if (from.dim[0] >= 3)
    {
      constexpr NiftiHeader::Integer lengthUnit = 7;
      std::copy_n(from.pixdim.begin(), 4, to.pixdim.begin());
      to.units = (to.units & ~lengthUnit) | (from.units & lengthUnit);
      to.qformCode = from.qformCode;
      to.quaternion = from.quaternion;
      to.qoffset = from.qoffset;
      to.sformCode = from.sformCode;
      to.srow = from.srow;
    }
    moved.native = native;
  }
  return moved;
}

std::vector<std::string>
FilesOfReference(const std::string & reference)
{
  return IsMGHName(reference) ? std::vector{ reference } : FilesOfImage(reference);
}

VolumeHeader
WithoutVoxelExtras(VolumeHeader header)
{
  if (header.native && header.native->camino)
  {
    const auto native = std::make_shared<NativeHeader>(*header.native);
    native->camino = nullptr;
    header.native = native;
  }
  return header;
}

bool
HasDoubtfulPosition(const std::string & path)
{
  if (IsMGHName(path))
  {
    return false;
  }
  const NativeHeader native = ReadNativeHeader(path);
  if (native.format != Format::Nifti || native.nifti.qformCode <= 0)
  {
    return native.format == Format::Nifti && native.nifti.sformCode <= 0;
  }
  NiftiHeader onlyQForm = native.nifti;
  onlyQForm.sformCode = 0;
  // A quaternion of floats is coarse near a half turn, so only the first few voxels are compared.
  Grid byQForm = onlyQForm.GetGrid();
  Grid bySForm = native.grid;
  for (int axis = 0; axis < 3; ++axis)
  {
    byQForm.size[axis] = bySForm.size[axis] = std::min<Index>(native.grid.size[axis], 4);
  }
  return !SameGrid(bySForm, byQForm);
}

} // namespace jdti::core
