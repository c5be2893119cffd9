#include "NeighborhoodJob.h"

namespace jdti::cli
{
namespace
{

class Downsample : public Command
{
public:
  Downsample()
    : Command("downsample", "Replace each block of voxels by its centroid")
  {}

  void
  Declare(Usage & usage) override
  {
    m_Job.DeclareFiles(usage);
    usage.IntegerPerAxis("--factor", "N", { 1, 1e9 }, m_Factor, "Voxels to a block, along each axis");
    usage.Require("--factor");
    usage.Flag(
      "--antialias", m_Antialias, "Weigh by a Gaussian about the block's centre, with a sigma of half the block");
    usage.Number("--min-coverage",
                 "F",
                 Fraction,
                 m_Coverage,
                 "The fraction of a block that must be foreground (default: one voxel)");
    m_Job.DeclareOptions(usage);
    usage.Footer("The output has ceil(n / N) voxels, placed so that anatomy does not move.\n\n"
                 "Example: jdti downsample dti_tensor.nii.gz half.nii.gz --factor 2");
  }

  void
  Run() override
  {
    m_Job.Run([this](const core::Grid & grid) {
      return core::BlockNeighborhood(
        grid.size, { m_Factor[0], m_Factor[1], m_Factor[2] }, m_Antialias, m_Coverage.value_or(0));
    });
  }

private:
  NeighborhoodJob           m_Job;
  std::vector<std::int64_t> m_Factor;
  bool                      m_Antialias = false;
  std::optional<double>     m_Coverage;
};

} // namespace

std::unique_ptr<Command>
MakeDownsample()
{
  return std::make_unique<Downsample>();
}

} // namespace jdti::cli
