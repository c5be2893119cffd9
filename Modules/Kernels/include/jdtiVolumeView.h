#ifndef jdtiVolumeView_h
#define jdtiVolumeView_h

#include "jdtiBox.h"

#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace jdti::core
{

enum class ScalarType
{
  UInt8,
  Float32,
  Float64
};

template <typename T>
constexpr ScalarType
ScalarTypeOf()
{
  static_assert(std::is_same_v<T, std::uint8_t> || std::is_same_v<T, float> || std::is_same_v<T, double>);
  return sizeof(T) == 1 ? ScalarType::UInt8 : (sizeof(T) == 4 ? ScalarType::Float32 : ScalarType::Float64);
}

constexpr Index
ByteCount(ScalarType type)
{
  return type == ScalarType::UInt8 ? 1 : (type == ScalarType::Float32 ? 4 : 8);
}

/** Returns work(zero), for a zero of that type. */
template <typename TWork>
auto
WithScalar(ScalarType type, const TWork & work)
{
  return type == ScalarType::Float32 ? work(0.0F) : (type == ScalarType::Float64 ? work(0.0) : work(std::uint8_t{}));
}

/** Strided access to a block of an image. Strides and offsets count scalars, and may be negative.
 *
 * A view of tensors has 6 components, xx xy xz yy yz zz, or the 9 of a matrix, which is symmetrised when read; the
 * offsets hide the order in memory. A mask is a UInt8 view of one component, and one with no data masks nothing. */
template <typename TVoid>
struct BasicVolumeView
{
  /** The voxel at the low corner of the box. */
  TVoid *            data = nullptr;
  ScalarType         type = ScalarType::Float32;
  Box                box{};
  Index3             stride{};
  std::vector<Index> componentOffset;
  /** Keeps the memory alive, where the view does not just borrow it. */
  std::shared_ptr<const void> owner;

  explicit operator bool() const { return data != nullptr; }

  int
  Components() const
  {
    return static_cast<int>(componentOffset.size());
  }

  /** The voxel at an index of the image; add a component's offset to reach it. */
  template <typename T>
  auto *
  At(const Index3 & index) const
  {
    using Scalar = std::conditional_t<std::is_const_v<TVoid>, const T, T>;
    return static_cast<Scalar *>(data) + (index[0] - box[0].begin) * stride[0] + (index[1] - box[1].begin) * stride[1] +
           (index[2] - box[2].begin) * stride[2];
  }

  template <typename TOther, typename = std::enable_if_t<std::is_same_v<TOther, const void> && !std::is_const_v<TVoid>>>
  operator BasicVolumeView<TOther>() const
  {
    return { data, type, box, stride, componentOffset, owner };
  }
};

using VolumeView = BasicVolumeView<void>;
using ConstVolumeView = BasicVolumeView<const void>;

enum class Packing
{
  /** A voxel's components lie together, as in ITK and NRRD. */
  Interleaved,
  /** Each component is a volume of its own, as in NIfTI. */
  Planar
};

/** A view of contiguous memory, x fastest. */
template <typename TVoid>
BasicVolumeView<TVoid>
PackedView(TVoid * data, ScalarType type, const Box & box, int components, Packing packing)
{
  const Index            step = packing == Packing::Interleaved ? components : 1;
  BasicVolumeView<TVoid> view{ data, type, box, { step, step * box[0].Size(), step * box[0].Size() * box[1].Size() },
                               {},   {} };
  for (Index c = 0; c < components; ++c)
  {
    view.componentOffset.push_back(packing == Packing::Interleaved ? c : c * VoxelCount(box));
  }
  return view;
}

/** The same memory, with component i taken from components[i]. */
template <typename TVoid>
BasicVolumeView<TVoid>
SelectComponents(BasicVolumeView<TVoid> view, const std::vector<int> & components)
{
  const std::vector<Index> offsets = view.componentOffset;
  view.componentOffset.clear();
  for (const int c : components)
  {
    view.componentOffset.push_back(offsets.at(c));
  }
  return view;
}

/** Some of a view's slices. */
template <typename TVoid>
BasicVolumeView<TVoid>
SlabOf(BasicVolumeView<TVoid> view, Span slices)
{
  using Byte = std::conditional_t<std::is_const_v<TVoid>, const char, char>;
  view.data =
    static_cast<Byte *>(view.data) + (slices.begin - view.box[2].begin) * view.stride[2] * ByteCount(view.type);
  view.box[2] = slices;
  return view;
}

/** Uninitialised memory that the view owns. */
VolumeView
AllocateVolume(ScalarType type, const Box & box, int components, Packing packing);

/** Uninitialised memory, aligned to a cache line; large blocks are on huge pages. */
std::shared_ptr<void>
AllocateBytes(Index bytes);

/** Asks for huge pages under memory that is not yet touched: its first touch is then several times cheaper. */
void
AdviseHugePages(void * data, Index bytes);

/** One component of one voxel, in a view of any type. */
inline double
ValueAt(const ConstVolumeView & view, const Index3 & voxel, int component = 0)
{
  return WithScalar(
    view.type, [&](auto zero) -> double { return view.At<decltype(zero)>(voxel)[view.componentOffset[component]]; });
}

inline void
SetValue(const VolumeView & view, const Index3 & voxel, int component, double value)
{
  WithScalar(view.type, [&](auto zero) { view.At<decltype(zero)>(voxel)[view.componentOffset[component]] = value; });
}

/** Throws std::invalid_argument, with the name, unless a view has so many real numbers for each voxel of a box. */
void
CheckView(const ConstVolumeView & view, int components, const Box & box, const std::string & name);

} // namespace jdti::core

#endif
