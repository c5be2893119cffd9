#include "Denoising/jdtiResiduals.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace jdti::core
{
namespace
{

using Eigen::ArrayXd;
using Eigen::MatrixXd;

/** Under this share of the largest b-value, a volume needs no direction. */
constexpr double Unweighted = 0.02;
/** The fit takes the shells that hold this many weighted volumes, and those that are less than 1.5 times as high. */
constexpr std::size_t EnoughVolumes = 12;
/** The degrees of freedom that terms beyond the tensor and one kurtosis must leave. */
constexpr Index SpareVolumes = 4;
/** Terms that the others explain to within this are left out: b-values vary a little within one shell. */
constexpr double Dependence = 0.03;

/** The unit vectors, and the b-values with the largest as 1. As in MRtrix, a direction's length scales its b-value. */
std::pair<MatrixXd, ArrayXd>
Normalized(const GradientTable & gradients)
{
  const auto count = static_cast<Index>(gradients.bValues.size());
  MatrixXd   directions = MatrixXd::Zero(count, 3);
  ArrayXd    b = ArrayXd::Zero(count);
  for (Index n = 0; n < count; ++n)
  {
    const double given = gradients.bValues[n];
    if (!(given >= 0 && std::isfinite(given)))
    {
      throw std::invalid_argument("the b-value of volume " + std::to_string(n + 1) +
                                  " is negative or not finite; give the table that was used for the fit");
    }
    const Eigen::Vector3d direction(gradients.directions[n].data());
    if (direction.allFinite() && direction.norm() > 0)
    {
      directions.row(n) = direction.normalized();
      b[n] = given * direction.squaredNorm();
    }
  }
  return { directions, b / std::max(b.maxCoeff(), 1e-300) };
}

/** The products of `degree` components of each direction, times a factor. A rotation only mixes the columns. */
MatrixXd
Products(const MatrixXd & directions, int degree, const ArrayXd & factor)
{
  MatrixXd products = factor.matrix();
  for (int i = 0; i < degree; ++i)
  {
    MatrixXd next(products.rows(), 3 * products.cols());
    next << directions.col(0).asDiagonal() * products, directions.col(1).asDiagonal() * products,
      directions.col(2).asDiagonal() * products;
    products = next;
  }
  return products;
}

/** Orthonormal columns for what some terms add to a basis. */
MatrixXd
Beyond(const MatrixXd & basis, const MatrixXd & terms, double tolerance)
{
  const Eigen::JacobiSVD<MatrixXd> svd(terms - basis * (basis.transpose() * terms), Eigen::ComputeThinU);
  const double                     least = tolerance * terms.norm() / std::sqrt(static_cast<double>(terms.cols()));
  return svd.matrixU().leftCols((svd.singularValues().array() > least).count());
}

MatrixXd
Joined(const MatrixXd & left, const MatrixXd & right)
{
  MatrixXd both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

/** Row 3 i + j gives component ij of the tensor from the logarithms; it is empty if the volumes do not fix a tensor. */
MatrixXd
TensorFit(const MatrixXd & directions, const ArrayXd & b)
{
  Eigen::JacobiSVD<MatrixXd> svd(Joined(Products(directions, 2, -b), MatrixXd::Ones(b.size(), 1)),
                                 Eigen::ComputeThinU | Eigen::ComputeThinV);
  svd.setThreshold(1e-3);
  return svd.rank() < 7 ? MatrixXd() : MatrixXd(svd.solve(MatrixXd::Identity(b.size(), b.size())).topRows(9));
}

/** The volumes up to a b-value, without the isotropic images that some scanners append. */
std::vector<int>
VolumesUpTo(double limit, const GradientTable & gradients, const ArrayXd & b)
{
  const double     largest = *std::max_element(gradients.bValues.begin(), gradients.bValues.end());
  std::vector<int> volumes;
  for (int n = 0; n < b.size(); ++n)
  {
    if (b[n] <= limit && (b[n] > 0 || gradients.bValues[n] <= Unweighted * largest))
    {
      volumes.push_back(n);
    }
  }
  return volumes;
}

MatrixXd
Rows(const MatrixXd & all, const std::vector<int> & rows)
{
  MatrixXd some(rows.size(), all.cols());
  for (Index i = 0; i < some.rows(); ++i)
  {
    some.row(i) = all.row(rows[i]);
  }
  return some;
}

double
HighestFitted(const ArrayXd & b)
{
  std::vector<double> weighted;
  std::copy_if(b.data(), b.data() + b.size(), std::back_inserter(weighted), [](double value) { return value > 0.1; });
  std::sort(weighted.begin(), weighted.end());
  return weighted.size() < EnoughVolumes ? 1 : 1.49 * weighted[EnoughVolumes - 1];
}

} // namespace

ResidualFit::ResidualFit(const GradientTable & gradients, Index volumes)
{
  const auto counted = [](auto count, const char * things) { return std::to_string(count) + " " + things; };
  if (static_cast<Index>(gradients.bValues.size()) != volumes ||
      gradients.directions.size() != gradients.bValues.size())
  {
    throw std::invalid_argument("the scan has " + counted(volumes, "volumes") + ", but its table has " +
                                counted(gradients.bValues.size(), "b-values and ") +
                                counted(gradients.directions.size(), "directions") +
                                "; give the table that was used for the fit");
  }
  const std::invalid_argument tooFew("the scan has too few volumes to leave residuals: it needs 8, with 6 directions "
                                     "and two b-values among them; denoise without the scan");
  if (volumes < 8)
  {
    throw tooFew;
  }
  MatrixXd directions;
  std::tie(directions, m_BValues) = Normalized(gradients);
  const MatrixXd whole = TensorFit(directions, m_BValues);

  MatrixXd tensor;
  for (const double limit : { HighestFitted(m_BValues), 1.0 })
  {
    if (tensor.size() == 0)
    {
      m_Used = VolumesUpTo(limit, gradients, m_BValues);
      tensor = m_Used.size() < 8 ? MatrixXd() : TensorFit(Rows(directions, m_Used), Rows(m_BValues, m_Used));
    }
  }
  if (tensor.size() == 0 || whole.size() == 0)
  {
    throw tooFew;
  }
  m_Sound = VolumesUpTo(1, gradients, m_BValues);
  const auto trace = [](const MatrixXd & fit) -> Eigen::VectorXd { return fit.row(0) + fit.row(4) + fit.row(8); };
  m_Diffusivity = trace(tensor) / 3;
  m_Inefficiency = (whole.squaredNorm() - trace(whole).squaredNorm() / 3) / 5 * m_BValues.square().sum();

  const MatrixXd g = Rows(directions, m_Used);
  const ArrayXd  b = Rows(m_BValues, m_Used);
  m_Basis = Beyond(MatrixXd(b.size(), 0), Joined(Products(g, 2, b), MatrixXd::Ones(b.size(), 1)), 1e-6);
  const std::pair<MatrixXd, Index> further[] = { { Products(g, 0, b.square()), 1 },
                                                 { Products(g, 0, b.cube()), SpareVolumes },
                                                 { Products(g, 2, b.square()), SpareVolumes },
                                                 { Products(g, 4, b.square()), SpareVolumes } };
  for (const auto & [terms, spare] : further)
  {
    if (const MatrixXd wider = Joined(m_Basis, Beyond(m_Basis, terms, Dependence)); wider.cols() + spare <= b.size())
    {
      m_Basis = wider;
    }
  }
  m_Freedom = (1 - m_Basis.rowwise().squaredNorm().array()).max(0);
}

double
ResidualFit::DiffusivityOfAll(const ArrayXd & signals, double lower) const
{
  if (m_Sound.size() == m_Used.size())
  {
    return lower;
  }
  const ArrayXd b = Rows(m_BValues, m_Sound);
  const ArrayXd weights = (-2 * lower * b).exp();
  const ArrayXd centered = b - (weights * b).sum() / weights.sum();
  return -(weights * centered * Rows(signals, m_Sound).array().log()).sum() / (weights * centered.square()).sum();
}

bool
ResidualFit::Measure(const ConstVolumeView & signals, const Index3 & voxel, Voxel & found) const
{
  ArrayXd all(m_BValues.size());
  for (Index n = 0; n < all.size(); ++n)
  {
    const Index offset = signals.componentOffset[n];
    all[n] = signals.type == ScalarType::Float32 ? signals.At<float>(voxel)[offset] : signals.At<double>(voxel)[offset];
  }
  const double mean = all.mean();
  if (!(mean > 0 && std::isfinite(mean)))
  {
    return false;
  }
  // Interpolation leaves a few signals at or under zero.
  all = (all / mean).max(0.02);
  const Eigen::VectorXd logarithms = Rows(all, m_Used).array().log();
  const Eigen::VectorXd fitted = m_Basis * (m_Basis.transpose() * logarithms);
  found.residuals = logarithms - fitted;

  // A logarithm's variance is that of the signal over the signal's square.
  const ArrayXd spread = (-2 * fitted.array()).exp();
  const double  expected = (m_Freedom * spread).sum();
  const double  degrees = std::max(expected * expected / (m_Freedom * spread.square()).sum(), 1.0);
  const double  medianOverMean = std::pow(1 - 2 / (9 * degrees), 3);
  const double  ofSignal = found.residuals.squaredNorm() / expected / medianOverMean;
  const double  diffusivity = DiffusivityOfAll(all, m_Diffusivity.dot(logarithms));
  found.variance = ofSignal * m_Inefficiency / (all * m_BValues).square().sum() / (diffusivity * diffusivity);
  return diffusivity > 0 && found.variance > 0 && std::isfinite(found.variance);
}

GradientTable
MakeGradientTable(const NumberRows & bValues, const NumberRows & directions)
{
  GradientTable table;
  for (const auto & row : bValues)
  {
    table.bValues.insert(table.bValues.end(), row.begin(), row.end());
  }
  const auto allOfLength = [&](std::size_t length) {
    return std::all_of(
      directions.begin(), directions.end(), [length](const auto & row) { return row.size() == length; });
  };
  const bool byRows = allOfLength(3);
  if (!byRows && !(directions.size() == 3 && allOfLength(directions[0].size())))
  {
    throw std::invalid_argument("the directions are neither three rows of equal length nor rows of three; give them "
                                "as in FSL's bvec file");
  }
  for (std::size_t n = 0; n < (byRows ? directions.size() : directions[0].size()); ++n)
  {
    const auto at = [&](std::size_t axis) { return byRows ? directions[n][axis] : directions[axis][n]; };
    table.directions.push_back({ at(0), at(1), at(2) });
  }
  return table;
}

void
CheckGradients(const GradientTable & gradients, Index volumes)
{
  const ResidualFit checked(gradients, volumes);
}

} // namespace jdti::core
