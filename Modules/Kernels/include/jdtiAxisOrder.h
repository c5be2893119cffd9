#ifndef jdtiAxisOrder_h
#define jdtiAxisOrder_h

#include "jdtiNeighborhood.h"
#include "jdtiScreening.h"

namespace jdti::core
{

/** The kernels are fastest along their first axis, and share the last among threads. This gives them the axes of an
 * array in the order that suits its memory, which changes only the rounding. */
struct AxisOrder
{
  /** The kernels' x, y and z among the array's. */
  std::array<int, 3> axes{ 0, 1, 2 };

  static AxisOrder
  Suiting(const Index3 & size, const Index3 & stride)
  {
    AxisOrder  order;
    auto &     axes = order.axes;
    const auto quicker = [&](int a, int b) { return std::abs(stride[a]) < std::abs(stride[b]); };
    std::stable_sort(axes.begin(), axes.end(), quicker);
    if (axes[0] != 0)
    {
      // Shorter rows do not fill the processor's vectors.
      constexpr Index shortestRow = 16;
      const auto      first = std::max_element(axes.begin(), axes.end(), [&](int a, int b) {
        return std::min(size[a], shortestRow) < std::min(size[b], shortestRow);
      });
      std::rotate(axes.begin(), first, first + 1);
      std::stable_partition(axes.begin() + 1, axes.end(), [&](int axis) { return size[axis] == 1; });
    }
    return order;
  }

  template <typename T>
  std::array<T, 3>
  operator()(const std::array<T, 3> & values) const
  {
    return { values[axes[0]], values[axes[1]], values[axes[2]] };
  }

  template <typename TVoid>
  BasicVolumeView<TVoid>
  operator()(BasicVolumeView<TVoid> view) const
  {
    view.box = (*this)(view.box);
    view.stride = (*this)(view.stride);
    return view;
  }

  TensorInput
  operator()(const TensorInput & input) const
  {
    return { (*this)(input.tensors), (*this)(input.mask), input.limits };
  }

  Neighborhood
  operator()(const Neighborhood & weights) const
  {
    return { (*this)(weights.inputSize), (*this)(weights.axes), weights.minimumCoverage };
  }

  /** Back to the array's own order. */
  template <typename T>
  std::array<T, 3>
  Undo(const std::array<T, 3> & values) const
  {
    std::array<T, 3> own{};
    for (int i = 0; i < 3; ++i)
    {
      own[axes[i]] = values[i];
    }
    return own;
  }
};

} // namespace jdti::core

#endif
