#ifndef jdtiBox_h
#define jdtiBox_h

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace jdti::core
{

using Index = std::ptrdiff_t;
using Index3 = std::array<Index, 3>;

/** The half-open range [begin, end) along one axis. */
struct Span
{
  Index begin = 0;
  Index end = 0;

  Index
  Size() const
  {
    return std::max<Index>(end - begin, 0);
  }
  bool
  Empty() const
  {
    return end <= begin;
  }
  bool
  Contains(Index i) const
  {
    return begin <= i && i < end;
  }
  Span
  Shifted(Index by) const
  {
    return { begin + by, end + by };
  }
};

inline Span
Intersection(Span a, Span b)
{
  return { std::max(a.begin, b.begin), std::min(a.end, b.end) };
}

/** The smallest span that holds both. */
inline Span
Hull(Span a, Span b)
{
  if (a.Empty() || b.Empty())
  {
    return a.Empty() ? b : a;
  }
  return { std::min(a.begin, b.begin), std::max(a.end, b.end) };
}

/** A block of voxels. The first voxel of a whole image has index 0. */
using Box = std::array<Span, 3>;

inline Box
WholeBox(const Index3 & size)
{
  return { { { 0, size[0] }, { 0, size[1] }, { 0, size[2] } } };
}

inline Box
SlabBox(const Index3 & size, Span slices)
{
  return { { { 0, size[0] }, { 0, size[1] }, slices } };
}

inline Index3
SizeOf(const Box & box)
{
  return { box[0].Size(), box[1].Size(), box[2].Size() };
}

inline Index
VoxelCount(const Box & box)
{
  return box[0].Size() * box[1].Size() * box[2].Size();
}

inline Box
Intersection(const Box & a, const Box & b)
{
  return { Intersection(a[0], b[0]), Intersection(a[1], b[1]), Intersection(a[2], b[2]) };
}

inline bool
Contains(const Box & outer, const Box & inner)
{
  return VoxelCount(Intersection(outer, inner)) == VoxelCount(inner);
}

inline Box
Grown(Box box, Index by)
{
  for (Span & span : box)
  {
    span = { span.begin - by, span.end + by };
  }
  return box;
}

/** With x fastest. */
template <typename TVisit>
void
ForEachIndex(const Box & box, TVisit visit)
{
  for (Index z = box[2].begin; z < box[2].end; ++z)
  {
    for (Index y = box[1].begin; y < box[1].end; ++y)
    {
      for (Index x = box[0].begin; x < box[0].end; ++x)
      {
        visit(Index3{ x, y, z });
      }
    }
  }
}

/** Nearly equal pieces, none larger than `largest`, with x fastest. */
inline std::vector<Box>
CutBox(const Box & box, const Index3 & largest)
{
  std::vector<Box> pieces(VoxelCount(box) > 0 ? 1 : 0, box);
  for (int axis = 0; axis < 3; ++axis)
  {
    const Index      length = box[axis].Size();
    const Index      count = (length + largest[axis] - 1) / largest[axis];
    std::vector<Box> finer;
    for (Index i = 0; i < count; ++i)
    {
      for (Box piece : pieces)
      {
        piece[axis] = Span{ length * i / count, length * (i + 1) / count }.Shifted(box[axis].begin);
        finer.push_back(piece);
      }
    }
    pieces = std::move(finer);
  }
  return pieces;
}

/** Whole slices of a box, at most so many together. */
inline std::vector<Box>
CutSlabs(const Box & box, Index thickness = 1)
{
  return CutBox(box, { box[0].Size() + 1, box[1].Size() + 1, thickness });
}

} // namespace jdti::core

#endif
