#include "jdtiResampledHeader.h"

#include "Formats/jdtiNativeHeader.h"

namespace jdti::core
{

namespace
{

bool
IsNifti(const VolumeHeader & header)
{
  return header.native && header.native->format == Format::Nifti;
}

} // namespace

VolumeHeader
InSpace(VolumeHeader header, int qformCode, int sformCode)
{
  if (IsNifti(header) && (qformCode > 0 || sformCode > 0))
  {
    const auto native = std::make_shared<NativeHeader>(*header.native);
    // With no code, the qform is made anew from the grid.
    native->nifti.qformCode = 0;
    native->nifti.SetGrid(header.grid);
    native->nifti.qformCode = qformCode;
    native->nifti.sformCode = sformCode > 0 ? sformCode : qformCode;
    header.native = native;
  }
  return header;
}

VolumeHeader
OnGridOf(const VolumeHeader & header, const VolumeHeader & reference)
{
  VolumeHeader moved = OnGrid(header, reference.grid);
  if (!IsNifti(header) || !IsNifti(reference))
  {
    return moved;
  }
  const NiftiHeader & from = reference.native->nifti;
  if (from.dim[0] < 3 || !SameGrid(from.GetGrid(), reference.grid))
  {
    return InSpace(moved, static_cast<int>(from.qformCode), static_cast<int>(from.sformCode));
  }
  const auto    native = std::make_shared<NativeHeader>(*header.native);
  NiftiHeader & to = native->nifti;
  // First, for the size and for what tells of the old slices.
  to.SetGrid(reference.grid);
  constexpr NiftiHeader::Integer lengthUnit = 7;
  std::copy_n(from.pixdim.begin(), 4, to.pixdim.begin());
  to.units = (to.units & ~lengthUnit) | (from.units & lengthUnit);
  to.qformCode = from.qformCode;
  to.quaternion = from.quaternion;
  to.qoffset = from.qoffset;
  to.sformCode = from.sformCode;
  to.srow = from.srow;
  moved.native = native;
  return moved;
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
HasDoubtfulPosition(const VolumeHeader & header)
{
  if (!IsNifti(header) || header.native->nifti.qformCode <= 0)
  {
    return IsNifti(header) && header.native->nifti.sformCode <= 0;
  }
  const NativeHeader & native = *header.native;
  NiftiHeader          onlyQForm = native.nifti;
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
