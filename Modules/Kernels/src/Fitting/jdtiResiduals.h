#ifndef jdtiResiduals_h
#define jdtiResiduals_h

#include "Fitting/jdtiBasis.h"
#include "jdtiNoise.h"

namespace jdti::core
{

/** Measures noise by fitting the logarithm of a voxel's signals afresh, so that the gradients' frame does not matter.
 *
 * A tensor's misfit must not pass for noise. So the fit leaves out the higher shells, and has terms of second order in
 * b wherever the volumes can spare them. */
class ResidualFit
{
public:
  /** Throws std::invalid_argument for a table that cannot be used. */
  ResidualFit(const GradientTable & gradients, Index volumes);

  struct Voxel
  {
    /** For each choice of shells: the squared noise level of a weighted fit, scaled so that its median is the true
     * one; and its mean diffusivity, in the unit of 1 / b. */
    std::array<float, ShellChoices> variances{}, diffusivities{};
    /** A sample of the noise in the five components of a tensor's shape, each with the variance of the first choice. */
    std::array<float, 5> probe{};
    /** Whether the signal falls with b, as that of air does not. */
    bool attenuates = false;

    Series all{}, residuals{}, fitted{}, terms{};
  };

  /** False for a voxel whose signals cannot be fitted. */
  bool
  Measure(const ConstVolumeView & signals, const Index3 & voxel, Voxel & found) const;

  /** With fewer residuals, a probe is no fair sample of the noise. */
  bool
  CanProbe() const
  {
    return m_Low.volumes.size() >= m_Basis.size() + 2 &&
           std::count_if(m_All.b.begin(), m_All.b.end(), [](double b) { return b > 0.02; }) >= 8;
  }

private:
  /** Shells that the tensors may have been fitted to. */
  struct Choice
  {
    /** Over the largest b-value. */
    double highest;
    /** The variance of an anisotropic component, times the sum of (b signal / noise)^2. */
    double inefficiency;
  };

  void
  Project(Voxel & found) const;

  /** Every shell, and those whose residuals are used, with their places among the former. */
  Protocol         m_All, m_Low;
  std::vector<int> m_Places;
  /** The first is every shell. */
  std::vector<Choice> m_Choices;
  /** Orthonormal series that span the fit; the same by volume; and each volume's share of the degrees of freedom. */
  std::vector<Series> m_Basis, m_BasisByVolume;
  Series              m_Freedom;
  /** Unit series of residuals, chosen at random. */
  std::vector<Series> m_Probes;
};

} // namespace jdti::core

#endif
