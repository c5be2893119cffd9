#include "jdtiResampledHeader.h"

#include "jdtiNativeHeader.h"

namespace jdti::core
{

VolumeHeader
OnGridOfFile(const VolumeHeader & header, const std::string & reference)
{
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

} // namespace jdti::core
