#include "jdtiAssembly.h"
#include "jdtiCopyVolume.h"
#include "jdtiFile.h"
#include "jdtiMask.h"

namespace jdti::core
{

namespace
{

using Readers = std::vector<std::shared_ptr<const VolumeReader>>;

/** The first `scalars` files are scalar images, and the rest vectors. */
Readers
OpenParts(const std::vector<std::string> & files,
          std::size_t                      scalars,
          const ReadOptions &              options,
          Frame                            frame,
          HeldVolume &                     volume)
{
  ReadOptions reading;
  reading.memoryLimit = options.memoryLimit / 6;
  reading.threads = options.threads;

  Readers readers;
  for (const std::string & file : files)
  {
    reading.content = readers.size() < scalars ? Content::Scalar : Content::Vector;
    readers.push_back(std::make_shared<VolumeReader>(file, reading));
    RequireGrid(file, readers.back()->Header().grid, files[0], readers[0]->Header().grid);
    for (const std::string & part : FilesOfImage(file))
    {
      volume.files.push_back(part);
    }
  }
  volume.header = readers[0]->Header().Holding(Content::Tensor, 6);
  volume.header.componentsToRAS = FrameToRAS(frame, volume.header.grid);
  volume.header.frame = frame;
  volume.claims.stated = Order::Upper;
  return readers;
}

/** The components of all the parts, side by side. */
VolumeView
ReadParts(const Readers & readers, Span slices, ScalarType type, int components)
{
  const Box        box = SlabBox(readers[0]->Header().grid.size, slices);
  const VolumeView all = AllocateVolume(type, box, components, Packing::Planar);
  auto             next = all.componentOffset.begin();
  for (const auto & reader : readers)
  {
    VolumeView part = all;
    part.componentOffset.assign(next, next + reader->Header().components);
    next += reader->Header().components;
    CopyVolume(reader->Read(slices), part, { 1, {} });
  }
  return all;
}

std::optional<std::string>
FindNifti(const std::string & stem)
{
  for (const char * ending : { ".nii.gz", ".nii", ".hdr", ".hdr.gz" })
  {
    if (FileExists(stem + ending))
    {
      return stem + ending;
    }
  }
  return std::nullopt;
}

} // namespace

std::shared_ptr<const HeldVolume>
AssembleComponents(const std::vector<std::string> & files, const ReadOptions & options)
{
  if (files.size() != 6)
  {
    throw std::invalid_argument("a tensor has six components: xx, xy, xz, yy, yz and zz");
  }
  const auto    volume = std::make_shared<HeldVolume>();
  const Readers readers = OpenParts(files, 6, options, Frame::Voxel, *volume);
  const Slices  read = [readers, type = volume->header.type](Span slices) {
    return ConstVolumeView(ReadParts(readers, slices, type, 6));
  };
  volume->open = [read] { return read; };
  return volume;
}

std::shared_ptr<const HeldVolume>
AssembleDtifit(const std::string & prefix, const ReadOptions & options)
{
  // The user may or may not have typed the underscore that dtifit adds.
  const std::string stem = HasEnding(prefix, "_") && !FindNifti(prefix + "_V1") ? prefix : prefix + "_";
  // The Spinal Cord Toolbox has its own letter for the eigenvalues. It fits FSL's table as it is, as dtifit does.
  const bool               ofCord = !FindNifti(stem + "L1") && FindNifti(stem + "E1");
  std::vector<std::string> files;
  for (std::string part : { "L1", "L2", "L3", "V1", "V2", "V3" })
  {
    part[0] = ofCord && part[0] == 'L' ? 'E' : part[0];
    const std::optional<std::string> file = FindNifti(stem + part);
    if (!file)
    {
      throw FileError(stem + part + ".nii.gz",
                      "is missing; give the prefix that followed dtifit's -o, such as dti for dti_L1.nii.gz");
    }
    files.push_back(*file);
  }
  const auto    volume = std::make_shared<HeldVolume>();
  const Readers readers = OpenParts(files, 3, options, Frame::FSL, *volume);
  const Slices  read = [readers, type = volume->header.type](Span slices) {
    const VolumeView parts = ReadParts(readers, slices, ScalarType::Float64, 12);
    const VolumeView sums = AllocateVolume(ScalarType::Float64, parts.box, 6, Packing::Planar);
    const Index      count = VoxelCount(parts.box);
    const auto       part = [&](int c, Index i) { return static_cast<const double *>(parts.data)[c * count + i]; };
    auto *           sum = static_cast<double *>(sums.data);
    for (int row = 0; row < 3; ++row)
    {
      for (int column = row; column < 3; ++column)
      {
        for (Index i = 0; i < count; ++i)
        {
          const auto term = [&](int k) { return part(k, i) * part(3 + 3 * k + row, i) * part(3 + 3 * k + column, i); };
          *sum++ = term(0) + term(1) + term(2);
        }
      }
    }
    const VolumeView tensors = AllocateVolume(type, parts.box, 6, Packing::Planar);
    CopyVolume(sums, tensors, { 1, {} });
    return ConstVolumeView(tensors);
  };
  volume->open = [read] { return read; };
  return volume;
}

void
RequireGrid(const std::string & path, const Grid & own, const std::string & gridPath, const Grid & grid)
{
  if (!SameGrid(grid, own))
  {
    const std::string difference =
      MatchAxes(own, grid) ? "the same voxels, but its axes run another way" : DescribeDifference(own, grid);
    throw FileError(path, "is on another grid than " + gridPath + " (" + difference + "); resample it onto that grid");
  }
}

} // namespace jdti::core
