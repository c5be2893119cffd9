#include "jdtiTransformChain.h"

namespace jdti::core
{

void
TransformChain::Append(const AffineMap & map)
{
  AffineMap & last = m_Steps.empty() ? m_First : m_Steps.back().then;
  last = map * last;
}

void
TransformChain::Append(std::shared_ptr<const Warp> warp)
{
  m_Steps.push_back({ std::move(warp), {} });
}

void
TransformChain::Append(const TransformChain & chain)
{
  Append(chain.m_First);
  m_Steps.insert(m_Steps.end(), chain.m_Steps.begin(), chain.m_Steps.end());
}

AffineMap
TransformChain::AffinePart() const
{
  AffineMap map = m_First;
  for (const Step & step : m_Steps)
  {
    map = step.then * map;
  }
  return map;
}

MappedPoint
TransformChain::Map(const Vector3 & point) const
{
  MappedPoint mapped{ m_First(point), m_First.linear };
  for (const Step & step : m_Steps)
  {
    const MappedPoint warped = step.warp->Map(mapped.point);
    mapped = { step.then(warped.point),
               MatrixProduct(MatrixProduct(step.then.linear, warped.jacobian), mapped.jacobian) };
  }
  return mapped;
}

bool
TransformChain::PassesUnmoved(Vector3 point) const
{
  point = m_First(point);
  for (auto step = m_Steps.begin(); step != m_Steps.end(); ++step)
  {
    if (step->warp->PassesUnmoved(point))
    {
      return true;
    }
    point = step + 1 != m_Steps.end() ? step->then(step->warp->Map(point).point) : point;
  }
  return false;
}

} // namespace jdti::core
