#ifndef jdtiStandardPair_h
#define jdtiStandardPair_h

#include "jdtiNormal.h"

namespace jdti::core
{

/** N(mean, factor factor^T). */
struct FactoredNormal
{
  Eigen::VectorXd mean;
  Eigen::MatrixXd factor;
};

/** Two normals in the affine frame where the first is N(0, I) and the second N(mean, diag(deviations^2)).
 *
 * Centres are computed here, where there is no unit, no large offset and no needless ill-conditioning. */
struct StandardPair
{
  /** Takes lower triangular factors. */
  StandardPair(const FactoredNormal & first, const FactoredNormal & second);

  Normal
  MapBack(const FactoredNormal & standard) const;

  Eigen::VectorXd mean;
  Eigen::VectorXd deviations;
  /** The map back, which is also the first normal. */
  FactoredNormal frame;
};

/** The Fisher-Rao geodesic of a standard pair. */
class StandardGeodesic
{
public:
  StandardGeodesic(const StandardPair & pair, const Stopping & stopping);

  FactoredNormal
  At(double t) const;

  double
  Length() const;

private:
  Eigen::VectorXd m_Mean;
  Eigen::VectorXd m_Deviations;
  /** K - m m^T / 2. */
  Eigen::MatrixXd m_Corner;
  /** Factors of the precision at t = 0 and t = 1, and the hyperbolic angle between each pair of their columns. */
  Eigen::MatrixXd m_Start;
  Eigen::MatrixXd m_End;
  Eigen::VectorXd m_Angles;
};

} // namespace jdti::core

#endif
