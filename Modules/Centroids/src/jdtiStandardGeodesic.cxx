// Fisher-Rao geodesics of normals, after S. Kobayashi, "Geodesics of multivariate normal distributions and a Toda
// lattice type Lax pair" (2023).
//
// N(m, S) is the image of every matrix G(K) = M diag(S^-1, 1, S) M^T, where K is skew and
// M = [[I, 0, 0], [m^T, 1, 0], [K - m m^T / 2, -m, I]]. The geodesic from N(0, I) is the image of G^t for the G that is
// nearest to the identity. G has eigenvalues 1 and exp(+-2 h_k), and the cosh(h_k) are the singular values of
//
//   Q(K) = (I + S + m m^T / 2 - K) S^(-1/2) / 2.
//
// So K minimises the energy E = sum of h_k^2, and the distance is sqrt(2 E).

#include "jdtiFactors.h"
#include "jdtiStandardPair.h"

#include <cmath>
#include <limits>

namespace jdti::core
{
namespace
{

using Eigen::MatrixXd;
using Eigen::VectorXd;

double
Inner(const MatrixXd & a, const MatrixXd & b)
{
  return a.cwiseProduct(b).sum();
}

/** The energy at one K, with its derivatives. It is the trace of phi(Q^T Q), for phi(t) = acosh(sqrt(t))^2. */
class Energy
{
public:
  /** Q = (symmetric - skew) diag(scales). */
  Energy(const MatrixXd & symmetric, const MatrixXd & skew, const VectorXd & scales)
  {
    const MatrixXd       q = (symmetric - skew) * scales.asDiagonal();
    const FactorSpectrum spectrum = SpectrumOfFactor(q.transpose());
    m_Left = q * spectrum.vectors;
    m_Right = scales.asDiagonal() * spectrum.vectors;
    m_Cosh = spectrum.roots.cwiseMax(1.0);
    m_Slopes =
      m_Cosh.unaryExpr([](double c) { return c == 1 ? 1 : std::acosh(c) / (c * std::sqrt((c - 1) * (c + 1))); });
  }

  VectorXd
  Angles() const
  {
    return m_Cosh.unaryExpr([](double c) { return std::acosh(c); });
  }

  MatrixXd
  LeftVectors() const
  {
    return m_Left * m_Cosh.cwiseInverse().asDiagonal();
  }

  const MatrixXd &
  ScaledRightVectors() const
  {
    return m_Right;
  }

  double
  Value() const
  {
    return Angles().squaredNorm();
  }

  MatrixXd
  Gradient() const
  {
    return PullBack(m_Left * m_Slopes.asDiagonal());
  }

  /** Newton's step, by conjugate gradients: the Hessian has size^4 / 4 entries, but a product takes size^3 steps. */
  MatrixXd
  NewtonStep() const
  {
    // phi is concave. Without its curvature the Hessian is X -> X Z + Z X, which bounds the true one from above and is
    // diagonal in the eigenvectors of Z: the preconditioner.
    const FactorSpectrum z = SpectrumOfFactor(m_Right * m_Slopes.cwiseSqrt().asDiagonal());
    const auto           size = z.roots.size();
    const MatrixXd       squares = z.roots.cwiseAbs2().replicate(1, size);
    const auto           precondition = [&](const MatrixXd & x) -> MatrixXd {
      const MatrixXd turned = z.vectors.transpose() * x * z.vectors;
      const MatrixXd solved = (turned - turned.transpose()).cwiseQuotient(squares + squares.transpose());
      const MatrixXd result = z.vectors * solved * z.vectors.transpose();
      return (result - result.transpose()) / 4;
    };
    const MatrixXd curvatures = DividedDifferences();

    MatrixXd     step = MatrixXd::Zero(size, size);
    MatrixXd     residual = -Gradient();
    MatrixXd     direction = precondition(residual);
    double       remainder = Inner(residual, direction);
    const double enough = 1e-16 * remainder;
    for (Eigen::Index i = 0; i < size * size && remainder > enough; ++i)
    {
      const MatrixXd change = -direction * m_Right;
      const MatrixXd half = m_Left.transpose() * change;
      const MatrixXd product =
        PullBack(change * m_Slopes.asDiagonal() + m_Left * curvatures.cwiseProduct(half + half.transpose()));
      const double curvature = Inner(direction, product);
      const double length = remainder / std::abs(curvature);
      step += length * direction;
      if (curvature < 0)
      {
        break; // far from the minimum; the step so far leads downhill
      }
      residual -= length * product;
      const MatrixXd preconditioned = precondition(residual);
      const double   previous = remainder;
      remainder = Inner(residual, preconditioned);
      direction = preconditioned + remainder / previous * direction;
    }
    return step;
  }

private:
  /** From half a derivative by m_Left to the derivative by K. */
  MatrixXd
  PullBack(const MatrixXd & derivative) const
  {
    const MatrixXd product = derivative * m_Right.transpose();
    return product.transpose() - product;
  }

  /** Those of phi' between the eigenvalues of Q^T Q. */
  MatrixXd
  DividedDifferences() const
  {
    constexpr double close = 1e-7;
    const VectorXd   t = m_Cosh.cwiseAbs2();
    MatrixXd         result(t.size(), t.size());
    for (Eigen::Index i = 0; i < t.size(); ++i)
    {
      const double second = t[i] - 1 < close ? -2.0 / 3 : (1 - m_Slopes[i] * (2 * t[i] - 1)) / (2 * t[i] * (t[i] - 1));
      for (Eigen::Index j = 0; j <= i; ++j)
      {
        const bool apart = std::abs(t[i] - t[j]) > close * t[i];
        result(i, j) = result(j, i) = apart ? (m_Slopes[i] - m_Slopes[j]) / (t[i] - t[j]) : second;
      }
    }
    return result;
  }

  /** Q W and diag(scales) W, for the right singular vectors W of Q. */
  MatrixXd m_Left;
  MatrixXd m_Right;
  VectorXd m_Cosh;
  /** phi' at each eigenvalue. */
  VectorXd m_Slopes;
};

} // namespace

StandardGeodesic::StandardGeodesic(const StandardPair & pair, const Stopping & stopping)
  : m_Mean(pair.mean)
  , m_Deviations(pair.deviations)
{
  const MatrixXd outer = m_Mean * m_Mean.transpose() / 2;
  const VectorXd scales = m_Deviations.cwiseInverse() / 2;
  MatrixXd       symmetric = outer;
  symmetric.diagonal().array() += 1 + m_Deviations.array().square();

  MatrixXd skew = MatrixXd::Zero(outer.rows(), outer.cols());
  Energy   energy(symmetric, skew, scales);
  // Newton's decrement is the square of the error before its step, and so about the error after it.
  double decrement = std::numeric_limits<double>::infinity();
  for (unsigned int rounds = 0; !stopping.IsReached(rounds, decrement, "the Fisher-Rao geodesic"); ++rounds)
  {
    MatrixXd step = energy.NewtonStep();
    decrement = std::abs(Inner(energy.Gradient(), step));
    Energy trial(symmetric, skew + step, scales);
    // Rounding hides a smaller gain than this, and a step that promises so little is safe.
    constexpr double visibleGain = 1e-6;
    for (double gain = decrement;
         gain > visibleGain && std::isfinite(gain) && trial.Value() > energy.Value() - gain / 10;
         gain /= 2)
    {
      step /= 2;
      trial = Energy(symmetric, skew + step, scales);
    }
    skew += step;
    energy = trial;
  }
  m_Corner = skew - outer;
  m_Angles = energy.Angles();
  m_Start = energy.LeftVectors();
  m_End = 2 * energy.ScaledRightVectors();
}

FactoredNormal
StandardGeodesic::At(double t) const
{
  // G^t begins with [[S^-1, S^-1 m], [m^T S^-1, .]]. Those rows have a factor that runs from one at t = 0 to one at t =
  // 1 along hyperbolas, so that G^t itself, which is badly conditioned, is never formed.
  const auto share = [this](double part) -> VectorXd {
    return m_Angles.unaryExpr([part](double h) { return h == 0 ? part : std::sinh(part * h) / std::sinh(h); });
  };
  const auto size = m_Mean.size();
  MatrixXd   factor = MatrixXd::Zero(size + 1, size + 1);
  factor.topLeftCorner(size, size) = m_Start * share(1 - t).asDiagonal() + m_End * share(t).asDiagonal();
  factor.row(size).head(size) = (m_End.transpose() * m_Mean).cwiseProduct(share(t));

  const MatrixXd lower = LowerFactor(factor);
  const MatrixXd root = InvertLower(lower.topLeftCorner(size, size)).transpose();
  return { root * lower.row(size).head(size).transpose(), root };
}

double
StandardGeodesic::Length() const
{
  // The singular values of this matrix are the sinh(h_k), which unlike the cosh(h_k) resolve a short distance.
  const auto size = m_Mean.size();
  MatrixXd   sinh(size, size + 1);
  sinh << m_Corner.transpose(), std::sqrt(2.0) * m_Mean;
  sinh.diagonal().array() += (1 - m_Deviations.array()) * (1 + m_Deviations.array());
  const VectorXd roots = SpectrumOfFactor(LowerFactor(m_Deviations.cwiseInverse().asDiagonal() * sinh / 2)).roots;
  return std::sqrt(2.0) * roots.unaryExpr([](double s) { return std::asinh(s); }).norm();
}

} // namespace jdti::core
