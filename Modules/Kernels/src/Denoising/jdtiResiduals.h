#ifndef jdtiResiduals_h
#define jdtiResiduals_h

#include "jdtiEigen.h"
#include "jdtiScan.h"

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
    /** Of the logarithms. */
    Eigen::VectorXd residuals;
    /** The squared noise level of a weighted fit to all volumes, scaled so that its median is the true one. */
    double variance = 0;
  };

  /** False for a voxel whose signals cannot be fitted. */
  bool
  Measure(const ConstVolumeView & signals, const Index3 & voxel, Voxel & found) const;

private:
  /** The mean diffusivity that a weighted fit of every shell gives, where the fitted shells give `lower`. */
  double
  DiffusivityOfAll(const Eigen::ArrayXd & signals, double lower) const;

  /** Of each volume, with the largest as 1; and the volumes that are fitted. */
  Eigen::ArrayXd   m_BValues;
  std::vector<int> m_Used;
  /** Likewise those of every shell. */
  std::vector<int> m_Sound;
  /** Orthonormal columns that span the fit, and each volume's share of the residual degrees of freedom. */
  Eigen::MatrixXd m_Basis;
  Eigen::ArrayXd  m_Freedom;
  /** Gives the mean diffusivity from the logarithms. */
  Eigen::VectorXd m_Diffusivity;
  /** The variance of an anisotropic component, times the sum of (b signal / noise)^2. */
  double m_Inefficiency = 0;
};

} // namespace jdti::core

#endif
