#ifndef jdtiJeffreysFamily_h
#define jdtiJeffreysFamily_h

#include "Smoothing/jdtiSweep.h"

namespace jdti::core
{

/** Tensors as centred normals, with the Jeffreys centroid A # H. */
template <typename T>
class JeffreysFamily : public Family<T>
{
public:
  JeffreysFamily(const TensorInput & input, ScalarType stored)
    : m_Input(input)
    , m_Stored(stored)
  {}

  int
  Channels() const override
  {
    return LiftedChannels;
  }

  ConstVolumeView
  Source() const override
  {
    return m_Input.tensors;
  }

  Span
  Lift(const RowRequest & request, Row<T> parts, T * foreground, ScreenCounts & counts) const override
  {
    return LiftTensorRow(m_Input, request, parts, foreground, counts);
  }

  bool
  Reduce(Row<T> sums, T * keep, Index count, ScreenCounts &) const override
  {
    return ReduceTensorRow(sums, keep, count, m_Stored);
  }

private:
  const TensorInput & m_Input;
  ScalarType          m_Stored;
};

} // namespace jdti::core

#endif
