#include "NeighborhoodJob.h"

namespace jdti::cli
{
namespace
{

class Smooth : public Command
{
public:
  Smooth()
    : Command("smooth", "Smooth with Gaussian or equal weights")
  {}

  void
  Declare(Usage & usage) override
  {
    m_Job.DeclareFiles(usage);
    usage.NumberPerAxis("--sigma",
                        "MM",
                        NotNegative,
                        m_Sigma,
                        "Gaussian weights, cut at 3 sigma; 0 leaves an axis alone (default: the smallest spacing)");
    usage.NumberPerAxis("--fwhm", "MM", NotNegative, m_FWHM, "The same, by full width at half maximum");
    usage.IntegerPerAxis("--radius", "N", NotNegative, m_Radius, "A box of equal weights, 2 N + 1 voxels wide");
    usage.AtMostOneOf({ "--sigma", "--fwhm", "--radius" });
    m_Job.DeclareOptions(usage);
    usage.Footer("Each tensor becomes the Jeffreys centroid of its neighbourhood (Nielsen 2024).\n"
                 "Zero, non-finite and masked voxels have no weight, and are written as zero.\n\n"
                 "Example: jdti smooth dti_tensor.nii.gz smooth.nii.gz --sigma 2");
  }

  void
  Run() override
  {
    m_Job.Run([this](const core::Grid & grid) {
      if (!m_Radius.empty())
      {
        return core::BoxNeighborhood(grid.size, { m_Radius[0], m_Radius[1], m_Radius[2] });
      }
      return core::GaussianNeighborhood(grid.size, grid.Spacing(), { Sigma(grid, 0), Sigma(grid, 1), Sigma(grid, 2) });
    });
  }

private:
  double
  Sigma(const core::Grid & grid, int axis) const
  {
    if (!m_FWHM.empty())
    {
      return core::SigmaFromFWHM(m_FWHM[axis]);
    }
    return m_Sigma.empty() ? core::DefaultSigma(grid.size, grid.Spacing()) : m_Sigma[axis];
  }

  NeighborhoodJob           m_Job;
  std::vector<double>       m_Sigma;
  std::vector<double>       m_FWHM;
  std::vector<std::int64_t> m_Radius;
};

} // namespace

std::unique_ptr<Command>
MakeSmooth()
{
  return std::make_unique<Smooth>();
}

} // namespace jdti::cli
