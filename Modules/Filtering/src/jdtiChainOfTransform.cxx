#include "jdtiChainOfTransform.h"

#include "itkCompositeTransform.h"
#include "itkDisplacementFieldTransform.h"
#include "jdtiImageView.h"

namespace jdti::core
{
namespace
{

template <unsigned Dimension>
Vector3
Moved(const itk::Transform<double, Dimension, Dimension> & transform, Vector3 point)
{
  const auto moved = transform.TransformPoint(itk::Point<double, Dimension>(point.data()));
  std::copy(moved.Begin(), moved.End(), point.begin());
  return point;
}

/** The derivative along one axis, from a step that may be negative. */
template <unsigned Dimension>
Vector3
Slope(const itk::Transform<double, Dimension, Dimension> & transform,
      Vector3                                              point,
      const Vector3 &                                      moved,
      int                                                  axis,
      double                                               step)
{
  point[axis] += step;
  const Vector3 next = Moved(transform, point);
  return { (next[0] - moved[0]) / step, (next[1] - moved[1]) / step, (next[2] - moved[2]) / step };
}

/** Takes differences, since many of ITK's transforms, B-splines among them, have no derivative by position. */
template <unsigned Dimension>
class AnyWarp : public Warp
{
public:
  explicit AnyWarp(const itk::Transform<double, Dimension, Dimension> * transform)
    : m_Transform(transform)
  {}

  MappedPoint
  Map(const Vector3 & point) const override
  {
    constexpr double step = 1.0 / 4096;
    MappedPoint      mapped{ Moved(*m_Transform, point) };
    for (int axis = 0; axis < static_cast<int>(Dimension); ++axis)
    {
      const Vector3 ahead = Slope(*m_Transform, point, mapped.point, axis, step);
      const Vector3 behind = Slope(*m_Transform, point, mapped.point, axis, -step);
      for (int row = 0; row < 3; ++row)
      {
        // A transform may jump at the edge of its domain, and then the gentler side is the true one.
        const bool   smooth = std::abs(ahead[row] - behind[row]) < 0.01;
        const double identity = Identity3[row][axis];
        const double gentler =
          std::abs(ahead[row] - identity) < std::abs(behind[row] - identity) ? ahead[row] : behind[row];
        mapped.jacobian[row][axis] = smooth ? (ahead[row] + behind[row]) / 2 : gentler;
      }
    }
    return mapped;
  }

private:
  typename itk::Transform<double, Dimension, Dimension>::ConstPointer m_Transform;
};

class ChainTransform : public itk::Transform<double, 3, 3>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ChainTransform);

  using Self = ChainTransform;
  using Superclass = itk::Transform<double, 3, 3>;
  using Pointer = itk::SmartPointer<Self>;
  itkSimpleNewMacro(Self);
  itkCreateAnotherMacro(Self);
  itkOverrideGetNameOfClassMacro(ChainTransform);

  OutputPointType
  TransformPoint(const InputPointType & point) const override
  {
    return { chain.Map({ point[0], point[1], point[2] }).point.data() };
  }

  void
  ComputeJacobianWithRespectToPosition(const InputPointType & point, JacobianPositionType & jacobian) const override
  {
    const Matrix3 derivative = chain.Map({ point[0], point[1], point[2] }).jacobian;
    for (unsigned i = 0; i < 9; ++i)
    {
      jacobian(i / 3, i % 3) = derivative[i / 3][i % 3];
    }
  }
  using Superclass::ComputeJacobianWithRespectToPosition;

  void
  ComputeJacobianWithRespectToParameters(const InputPointType &, JacobianType & jacobian) const override
  {
    jacobian.SetSize(3, 0);
  }

  void
  SetParameters(const ParametersType &) override
  {}

  void
  SetFixedParameters(const FixedParametersType &) override
  {}

  TransformCategoryEnum
  GetTransformCategory() const override
  {
    return chain.IsAffine() ? TransformCategoryEnum::Linear : TransformCategoryEnum::UnknownTransformCategory;
  }

  TransformChain chain;

protected:
  ChainTransform()
    : Superclass(0)
  {}
  ~ChainTransform() override = default;

  itk::LightObject::Pointer
  InternalClone() const override
  {
    const Pointer clone = New();
    clone->chain = chain;
    return clone.GetPointer();
  }
};

template <unsigned Dimension>
void
AppendTransform(const itk::Transform<double, Dimension, Dimension> * transform, TransformChain & chain)
{
  if (transform == nullptr)
  {
    return;
  }
  if (const auto * composite = dynamic_cast<const itk::CompositeTransform<double, Dimension> *>(transform))
  {
    // A point passes through the last one first.
    const auto & queue = composite->GetTransformQueue();
    std::for_each(
      queue.rbegin(), queue.rend(), [&](const auto & part) { AppendTransform<Dimension>(part.GetPointer(), chain); });
  }
  else if (const auto * read = dynamic_cast<const ChainTransform *>(transform))
  {
    chain.Append(read->chain);
  }
  else if (transform->IsLinear())
  {
    // A long step keeps the offset's rounding out of the matrix.
    constexpr double step = 1024;
    AffineMap        map{ {}, Moved(*transform, {}) };
    for (int axis = 0; axis < 3; ++axis)
    {
      const Vector3 column = Slope(*transform, {}, map.offset, axis, step);
      for (int row = 0; row < 3; ++row)
      {
        map.linear[row][axis] = column[row];
      }
    }
    chain.Append(map);
  }
  else if (const auto * warp = dynamic_cast<const itk::DisplacementFieldTransform<double, Dimension> *>(transform))
  {
    const auto * field = warp->GetDisplacementField();
    if (field == nullptr)
    {
      throw std::invalid_argument("the displacement field transform has no field");
    }
    chain.Append(MakeDisplacementField(ViewOf(*field), GridOf(*field)));
  }
  else
  {
    chain.Append(std::make_shared<AnyWarp<Dimension>>(transform));
  }
}

} // namespace

TransformChain
ChainOf(const itk::Transform<double, 3, 3> * transform)
{
  TransformChain chain;
  AppendTransform(transform, chain);
  return chain;
}

TransformChain
ChainOf(const itk::Transform<double, 2, 2> * transform)
{
  TransformChain chain;
  AppendTransform(transform, chain);
  return chain;
}

itk::Transform<double, 3, 3>::ConstPointer
TransformOf(TransformChain chain)
{
  const auto transform = ChainTransform::New();
  transform->chain = std::move(chain);
  return transform.GetPointer();
}

} // namespace jdti::core
