#include "ReferenceCentroid.h"

namespace jdti::testing
{
namespace
{

using Matrix = Eigen::Matrix<long double, 3, 3>;
using Solver = Eigen::SelfAdjointEigenSolver<Matrix>;

Matrix
Power(const Solver & solver, long double exponent, long double floor = 0)
{
  const auto values = solver.eigenvalues()
                        .unaryExpr([&](long double value) { return std::pow(std::max(value, floor), exponent); })
                        .eval();
  return solver.eigenvectors() * values.asDiagonal() * solver.eigenvectors().transpose();
}

} // namespace

ReferenceCentroid::ReferenceCentroid(const Tensor & tensor, double floor)
  : m_Foreground(tensor.allFinite() && tensor != Tensor::Zero())
{
  if (!m_Foreground)
  {
    return;
  }
  const Solver solver(tensor.cast<long double>());
  if (floor > 0 || solver.eigenvalues()[0] > 0)
  {
    m_Sum = Power(solver, 1, floor);
    m_SumOfInverses = Power(solver, -1, floor);
  }
}

void
ReferenceCentroid::Add(const ReferenceCentroid & other, double weight)
{
  m_Sum += weight * other.m_Sum;
  m_SumOfInverses += weight * other.m_SumOfInverses;
}

Tensor
ReferenceCentroid::Value() const
{
  if (m_Sum == Matrix::Zero())
  {
    return Tensor::Zero();
  }
  const Matrix root = Power(Solver(m_Sum), 0.5L);
  // A^1/2 (A^1/2 B A^1/2)^-1/2 A^1/2, from a factor of the inner product, whose condition number is the root of its
  // own.
  const Eigen::JacobiSVD<Matrix> factor(Power(Solver(m_SumOfInverses), 0.5L) * root, Eigen::ComputeFullV);
  const Matrix                   turned = root * factor.matrixV();
  return (turned * factor.singularValues().cwiseInverse().asDiagonal() * turned.transpose()).cast<double>();
}

core::VolumeView
ReferenceCenters(const core::TensorInput & input, const core::Neighborhood & neighborhood)
{
  const Index3 &                 size = neighborhood.inputSize;
  std::vector<ReferenceCentroid> lifted;
  ForEachVoxel(core::WholeBox(size), [&](const Index3 & voxel) {
    const bool inside = !input.mask || *input.mask.At<std::uint8_t>(voxel) != 0;
    lifted.emplace_back(inside ? TensorAt(input.tensors, voxel) : Tensor::Zero(), input.limits.floor);
  });

  return MakeField(neighborhood.OutputSize(), core::ScalarType::Float64, [&](const Index3 & output) -> Tensor {
    ReferenceCentroid centroid;
    double            block = 0;
    double            covered = 0;
    const core::Box   self{
      { { output[0], output[0] + 1 }, { output[1], output[1] + 1 }, { output[2], output[2] + 1 } }
    };
    ForEachVoxel(neighborhood.Reach(self), [&](const Index3 & voxel) {
      const ReferenceCentroid & member = lifted[(voxel[2] * size[1] + voxel[1]) * size[0] + voxel[0]];
      double                    weight = 1;
      bool                      owned = true;
      for (int i = 0; i < 3; ++i)
      {
        const core::AxisWeights & axis = neighborhood.axes[i];
        weight *= axis.weights[voxel[i] - output[i] * axis.stride - axis.first];
        owned = owned && voxel[i] / axis.stride == output[i];
      }
      centroid.Add(member, weight);
      block += owned ? 1 : 0;
      covered += owned && member.IsForeground() ? 1 : 0;
    });
    return covered > 0 && covered / block >= neighborhood.minimumCoverage ? centroid.Value() : Tensor::Zero();
  });
}

} // namespace jdti::testing
