#include "GlyphFile.h"

#include "jdtiGlyphs.h"

#include <vtkCellArray.h>
#include <vtkFieldData.h>
#include <vtkStringArray.h>
#include <vtkXMLPolyDataWriter.h>

namespace jdti::viewer
{
namespace
{

using namespace core;

/** The field's own mask, with all outside the parts taken out. */
ConstVolumeView
MaskOfParts(const Subject & subject, const std::vector<Box> & parts)
{
  const ConstVolumeView & own = subject.field.input.mask;
  const VolumeView        mask = AllocateVolume(ScalarType::UInt8, subject.region, 1, Packing::Planar);
  std::fill_n(static_cast<std::uint8_t *>(mask.data), VoxelCount(mask.box), 0);
  for (const Box & part : parts)
  {
    ForEachIndex(part,
                 [&](const Index3 & voxel) { *mask.At<std::uint8_t>(voxel) = own ? *own.At<std::uint8_t>(voxel) : 1; });
  }
  return mask;
}

} // namespace

GlyphFile::GlyphFile(const Subject &          subject,
                     const std::vector<Box> & parts,
                     const GlyphStyle &       style,
                     bool                     inRAS,
                     bool                     pointsOnly)
{
  TensorField field = subject.field;
  field.input.mask = MaskOfParts(subject, parts);
  const Box &      drawn = parts.size() == 1 ? parts.front() : subject.region;
  const GlyphScale scale{ subject.survey.diffusivity, CellOf(field.grid, drawn) };
  auto             data = MakeGlyphPoints(field, drawn, style, scale, inRAS ? AffineMap{} : OtherWorld);
  glyphs = data->GetNumberOfPoints();
  if (pointsOnly)
  {
    vtkNew<vtkCellArray> vertices;
    for (vtkIdType i = 0; i < glyphs; ++i)
    {
      vertices->InsertNextCell({ i });
    }
    data->SetVerts(vertices);
  }
  else
  {
    data = MakeGlyphSurface(data, style.shape, GlyphDetail(glyphs, 25));
  }

  // 3D Slicer takes a model's coordinate system from this.
  vtkNew<vtkStringArray> space;
  space->SetName("SPACE");
  space->InsertNextValue(inRAS ? "RAS" : "LPS");
  data->GetFieldData()->AddArray(space);

  vtkNew<vtkXMLPolyDataWriter> writer;
  writer->SetInputData(data);
  writer->SetDataModeToBinary();
  writer->SetHeaderTypeToUInt64();
  writer->SetCompressionLevel(1);
  writer->WriteToOutputStringOn();
  if (writer->Write() == 0)
  {
    throw std::runtime_error("VTK could not encode the glyphs; choose fewer with --plane or --region");
  }
  bytes = writer->GetOutputString();
}

} // namespace jdti::viewer
