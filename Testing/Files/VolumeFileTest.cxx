#include "ScratchFolder.h"

#include "jdtiCopyVolume.h"
#include "jdtiFrame.h"
#include "WholePhantom.h"
#include "jdtiVolumeFile.h"

#include <cmath>
#include <random>

namespace
{

using namespace jdti;
using namespace jdti::core;

const std::vector<std::string> Names{ "a.nii", "a.nii.gz", "a.hdr", "a.img.gz", "a.nrrd", "a.nhdr", "a.mha", "a.mhd" };

Grid
RandomGrid(const Index3 & size, std::mt19937 & random)
{
  std::normal_distribution<double> normal;
  Grid                             grid{ size, {}, { normal(random), normal(random), normal(random) } };
  for (int i = 0; i < 9; ++i)
  {
    grid.axes[i / 3][i % 3] = normal(random);
  }
  grid.axes = MatrixProduct(NearestOrthogonal(grid.axes), Matrix3{ { { 1, 0, 0 }, { 0, 2, 0 }, { 0, 0, 3 } } });
  return grid;
}

/** Interleaved, with tensors and vectors turned to RAS. */
std::vector<double>
Values(const ConstVolumeView & view, const VolumeHeader & header)
{
  std::vector<double> values(VoxelCount(view.box) * view.Components());
  const VolumeView    copy =
    PackedView<void>(values.data(), ScalarType::Float64, view.box, view.Components(), Packing::Interleaved);
  CopyVolume(view, copy, {});
  if (header.content == Content::Tensor || header.content == Content::Vector)
  {
    TurnComponents(copy, header.componentsToRAS, 1, {});
  }
  return values;
}

class VolumeFile : public ScratchFolder
{
protected:
  /** In uneven slabs. */
  void
  Write(const std::string &     name,
        const VolumeHeader &    header,
        const ConstVolumeView & values,
        WriteOptions            options = {})
  {
    options.overwrite = true;
    options.threads = 2;
    VolumeWriter writer(Path(name), header, options);
    for (Index z = 0; z < header.grid.size[2]; z = 2 * z + 1)
    {
      const VolumeView slab = writer.Buffer({ z, std::min(2 * z + 1, header.grid.size[2]) });
      CopyVolume(values, slab, {});
      writer.Write(slab);
    }
    writer.Commit();
  }

  VolumeHeader
  ExpectHolds(const std::string & name, const VolumeHeader & header, const ConstVolumeView & values, Index limit = 0)
  {
    ReadOptions options;
    options.content = header.content;
    options.memoryLimit = limit;
    VolumeReader reader(Path(name), options);
    EXPECT_TRUE(SameGrid(reader.Header().grid, header.grid));
    const auto expected = Values(values, header);
    const auto slice = static_cast<Index>(expected.size()) / header.grid.size[2];
    for (const Span slices : { Span{ 3, 5 }, Span{ 0, header.grid.size[2] }, Span{ 1, 2 } })
    {
      const auto actual = Values(reader.Read(slices), reader.Header());
      double     worst = 0;
      for (Index i = 0; i < slices.Size() * slice; ++i)
      {
        const double error = std::abs(actual.at(i) - expected[slices.begin * slice + i]);
        worst = std::isnan(error) ? INFINITY : std::max(worst, error);
      }
      EXPECT_LT(worst, 1e-8) << name;
    }
    return reader.Header();
  }

  VolumeHeader
  WriteFSL(const std::string & name)
  {
    WriteOptions options;
    options.convention = FileConvention::FSL;
    const VolumeHeader header{ RandomGrid(size, random), Content::Tensor, ScalarType::Float32, 6, Identity3, {} };
    Write(name, header, tensors, options);
    return ExpectHolds(name, header, tensors);
  }

  std::mt19937     random{ 1 };
  const Index3     size{ 37, 41, 9 };
  const VolumeView tensors = MakePhantom({ size, 20, 1 });
};

TEST_F(VolumeFile, TensorsInAnyFrameKeepTheirMeaningInEveryFormat)
{
  const VolumeHeader compressed = WriteFSL("source.nii.gz");
  for (int trial = 0; trial < 4; ++trial)
  {
    for (const std::string & name : Names)
    {
      VolumeHeader header = trial < 2 ? VolumeHeader{} : compressed;
      header.grid = RandomGrid(size, random);
      header.type = trial % 2 == 0 ? ScalarType::Float32 : ScalarType::Float64;
      header.componentsToRAS = NearestOrthogonal(RandomGrid(size, random).axes);
      Write(name, header, tensors);
      EXPECT_EQ(ExpectHolds(name, header, tensors, trial % 2).type, header.type);
    }
  }
}

TEST_F(VolumeFile, OtherContentTakesOverATensorHeader)
{
  const VolumeHeader source = WriteFSL("source.nii");
  for (const std::string & from : Names)
  {
    Write("t" + from, source, tensors);
    for (const auto & [content, components] : { std::pair{ Content::Scalar, std::vector{ 0 } },
                                                { Content::Vector, { 0, 1, 2 } },
                                                { Content::Channels, { 5, 4, 3, 2, 1, 0, 0 } } })
    {
      VolumeHeader header = VolumeReader(Path("t" + from), {}).Header();
      header.content = content;
      header.components = static_cast<int>(components.size());
      for (const std::string & name : { from, std::string("b.nii"), std::string("b.nrrd") })
      {
        Write(name, header, SelectComponents(tensors, components));
        ExpectHolds(name, header, SelectComponents(tensors, components));
      }
    }
  }
}

TEST_F(VolumeFile, OnGridGivesTheFrameThatNeedsNoTurning)
{
  const VolumeHeader source = WriteFSL("source.nii");
  for (int trial = 0; trial < 6; ++trial)
  {
    const VolumeHeader header = OnGrid(source, RandomGrid(size, random));
    EXPECT_TRUE(SameFrame(header.componentsToRAS, FrameToRAS(Frame::FSL, header.grid)));
    Write("a.nii", header, tensors);
    VolumeReader reader(Path("a.nii"), {});
    EXPECT_EQ(Values(reader.Read({ 0, size[2] }), {}), Values(tensors, {}));

    // With the sform's code cleared, the qform gives the same grid.
    Save("a.nii", Contents("a.nii").replace(254, 2, 2, '\0'));
    EXPECT_TRUE(SameGrid(ReadHeader(Path("a.nii")).grid, header.grid));
  }
}

TEST_F(VolumeFile, AViewOutlivesItsReaderAndLaterReads)
{
  const VolumeHeader header = WriteFSL("source.nii.gz");
  for (const std::string & name : Names)
  {
    Write(name, header, tensors);
    ConstVolumeView     kept;
    std::vector<double> before;
    {
      VolumeReader reader(Path(name), {});
      kept = reader.Read({ 4, 6 });
      before = Values(kept, {});
      reader.Read({ 0, 2 });
    }
    EXPECT_EQ(Values(kept, {}), before) << name;
  }
}

TEST_F(VolumeFile, NothingIsLeftWithoutACompleteCommit)
{
  VolumeHeader header;
  header.grid.size = size;
  for (const std::string & name : Names)
  {
    VolumeWriter writer(Path(name), header, {});
    DrawPhantom({ size, 0, 1 }, writer.Buffer({ 0, 2 }), {});
    EXPECT_THROW(writer.Write(writer.Buffer({ 1, 2 })), std::logic_error);
    writer.Write(writer.Buffer({ 0, 2 }));
    EXPECT_THROW(writer.Commit(), std::logic_error);
    EXPECT_FALSE(std::filesystem::exists(folder / name));
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder));
}

TEST_F(VolumeFile, AFileThatAppearsMeanwhileIsNotReplaced)
{
  VolumeHeader header;
  header.grid.size = size;
  {
    VolumeWriter writer(Path("a.nii"), header, {});
    writer.Write(tensors);
    Save("a.nii", "theirs");
    EXPECT_THROW(writer.Commit(), std::runtime_error);
  }
  EXPECT_EQ(Contents("a.nii"), "theirs");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

TEST_F(VolumeFile, DetachedDataMayBeSplitAndPrefixed)
{
  const std::string header = "\xEF\xBB\xBFNRRD0004\r\ntype: uchar\r\ndimension: 3\r\nsizes: 2 1 2\r\nencoding: raw\r\n";
  Save("s08", "a line\n..\1\2");
  Save("s10", "another line\n..\3\4");
  ReadOptions options;
  options.content = Content::Scalar;
  for (const char * rest :
       { "line skip: 1\nbyte skip: 2\ndata file: s%02d 8 10 2", "byteskip: -1\ndatafile: LIST\ns08\ns10\n" })
  {
    VolumeReader reader(Save("a.nhdr", header + rest), options);
    EXPECT_EQ(Values(reader.Read({ 0, 2 }), reader.Header()), (std::vector<double>{ 1, 2, 3, 4 }));
  }
}

TEST_F(VolumeFile, VectorsTakeTheFrameOfTheirLayout)
{
  ReadOptions options;
  options.content = Content::Vector;
  const VolumeHeader header{ RandomGrid(size, random), Content::Vector, ScalarType::Float32, 3, LPSToRAS, {} };
  Write("warp.nii", header, SelectComponents(tensors, { 0, 1, 2 }));
  // As ANTs writes a displacement field: five dimensions, and the vector intent.
  std::string bytes = Contents("warp.nii");
  EXPECT_EQ(bytes.substr(40, 2) + bytes.substr(68, 2), std::string("\5\0\xEF\3", 4));
  const FileDescription warp = VolumeReader(Path("warp.nii"), options).Description();
  EXPECT_EQ(warp.frame, Frame::LPS);
  EXPECT_EQ(warp.frameBasis, Basis::Assumed);

  Save("v1.nii", bytes.replace(40, 1, "\4").replace(48, 1, "\3"));
  EXPECT_EQ(VolumeReader(Path("v1.nii"), options).Description().frame, Frame::FSL);
}

} // namespace
