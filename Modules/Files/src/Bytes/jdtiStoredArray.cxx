#include "Bytes/jdtiStoredArray.h"

#include <atomic>

namespace jdti::core
{
namespace
{

template <typename TStored, typename TWanted>
void
ConvertFrom(const char * bytes, Index count, const Storage & storage, TWanted * out)
{
  const double slope = storage.slope;
  const double intercept = storage.intercept;
  for (Index i = 0; i < count; ++i)
  {
    const double value = static_cast<double>(NumberAt<TStored>(bytes + i * sizeof(TStored), false)) * slope + intercept;
    if constexpr (std::is_integral_v<TWanted>)
    {
      out[i] = value < 0 || value > 0 ? 1 : 0; // NaN is background.
    }
    else
    {
      out[i] = static_cast<TWanted>(value);
    }
  }
}

template <typename T>
void
Convert(char * bytes, Index count, const Storage & storage, void * out)
{
  const Index width = NamesOf(storage.type).bytes;
  for (Index i = 0; storage.swapped && i < count; ++i)
  {
    std::reverse(bytes + i * width, bytes + (i + 1) * width);
  }
  // In the order of StoredType.
  constexpr std::array converters{ ConvertFrom<std::int8_t, T>,  ConvertFrom<std::uint8_t, T>,
                                   ConvertFrom<std::int16_t, T>, ConvertFrom<std::uint16_t, T>,
                                   ConvertFrom<std::int32_t, T>, ConvertFrom<std::uint32_t, T>,
                                   ConvertFrom<std::int64_t, T>, ConvertFrom<std::uint64_t, T>,
                                   ConvertFrom<float, T>,        ConvertFrom<double, T> };
  converters[static_cast<int>(storage.type)](bytes, count, storage, static_cast<T *>(out));
}

void
CopyBits(const DataBytes & bytes, Index first, std::vector<char> & numbers)
{
  const auto                count = static_cast<Index>(numbers.size());
  std::vector<std::uint8_t> packed((first % 8 + count + 7) / 8);
  bytes.Copy(first / 8, packed.data(), static_cast<Index>(packed.size()));
  for (Index i = 0, bit = first % 8; i < count; ++i, ++bit)
  {
    numbers[i] = static_cast<char>(packed[bit / 8] >> (7 - bit % 8) & 1);
  }
}

} // namespace

StoredArray::StoredArray(const std::string & path,
                         const Storage &     storage,
                         const Index3 &      size,
                         Index               memoryLimit,
                         unsigned            threads)
  : m_Storage(storage)
  , m_Size(size)
  , m_Width(NamesOf(storage.type).bytes)
  , m_Execution{ threads, {} }
  , m_Bytes(path,
            storage,
            storage.bits ? (VoxelCount(WholeBox(size)) * storage.components + 7) / 8
                         : VoxelCount(WholeBox(size)) * storage.components * m_Width,
            memoryLimit,
            m_Execution.ThreadCount())
{}

bool
StoredArray::StoredAs(ScalarType type) const
{
  return m_Storage.type == StoredTypeOf(type) && (!m_Storage.swapped || m_Width == 1) && m_Storage.slope == 1 &&
         m_Storage.intercept == 0 && !m_Storage.bits;
}

DataBytes::Runs
StoredArray::RunsOf(Span slices) const
{
  const Index planes = m_Storage.componentAxis == 3 ? m_Storage.components : 1;
  const Index slice = m_Size[0] * m_Size[1] * m_Storage.components / planes;
  return { slices.begin * slice, slices.Size() * slice, planes, m_Size[2] * slice };
}

template <typename TVoid>
BasicVolumeView<TVoid>
StoredArray::ViewOf(const std::shared_ptr<TVoid> & data, ScalarType type, Span slices, Index period) const
{
  BasicVolumeView<TVoid> view{ data.get(), type, SlabBox(m_Size, slices), {}, {}, data };
  Index                  componentStride = period;
  Index                  stride = 1;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (axis == m_Storage.componentAxis)
    {
      componentStride = stride;
      stride *= m_Storage.components;
    }
    view.stride[axis] = stride;
    stride *= m_Size[axis];
  }
  for (int c = 0; c < m_Storage.components; ++c)
  {
    view.componentOffset.push_back((m_Storage.lastComponentFirst ? m_Storage.components - 1 - c : c) * componentStride);
  }
  return view;
}

ConstVolumeView
StoredArray::Map(Span slices, ScalarType type) const
{
  if (!StoredAs(type))
  {
    return {};
  }
  const auto runs = RunsOf(slices);
  const auto window =
    m_Bytes.Map({ runs.first * m_Width, runs.bytes * m_Width, runs.count, runs.period * m_Width }, m_Width);
  return ViewOf(window.data, type, slices, window.period / m_Width);
}

Execution
StoredArray::ExecutionFor(Span slices) const
{
  return slices.Size() > 1 && VoxelCount(SlabBox(m_Size, slices)) > Index{ 1 } << 17 ? m_Execution : Execution{ 1, {} };
}

std::shared_ptr<void>
StoredArray::Recycled(Index bytes)
{
  const std::lock_guard lock(m_BufferMutex);
  const auto            unused = [](const auto & buffer) { return buffer.first.use_count() == 1; };
  const auto            found = std::find_if(
    m_Buffers.begin(), m_Buffers.end(), [&](const auto & buffer) { return unused(buffer) && buffer.second >= bytes; });
  if (found != m_Buffers.end())
  {
    // The last user may have been another thread, and use_count orders nothing.
    std::atomic_thread_fence(std::memory_order_acquire);
    return found->first;
  }
  m_Buffers.erase(std::remove_if(m_Buffers.begin(), m_Buffers.end(), unused), m_Buffers.end());
  // Slabs differ a little in thickness, and memory costs nothing until it is touched.
  const Index capacity = bytes + std::min(bytes / 4, Index{ 16 } << 20);
  return m_Buffers.emplace_back(AllocateBytes(capacity), capacity).first;
}

VolumeView
StoredArray::Copy(Span slices, ScalarType type, const std::function<void(const VolumeView &)> & amend)
{
  const int       components = m_Storage.components;
  const bool      interleaved = m_Storage.componentAxis == 0;
  const Index     block = (Index{ 1 } << 16) / components * components;
  const auto      runs = RunsOf(slices);
  const Index     blocks = (runs.bytes + block - 1) / block;
  const auto      memory = Recycled(runs.count * runs.bytes * ByteCount(type));
  const auto      convert = type == ScalarType::UInt8 ? Convert<std::uint8_t>
                                                      : (type == ScalarType::Float32 ? Convert<float> : Convert<double>);
  const Execution execution = ExecutionFor(slices);

  std::vector<std::vector<char>> scratch(execution.ThreadCount());
  ParallelFor(runs.count * blocks, execution, [&](Index task, unsigned worker) {
    const Index run = task / blocks;
    const Index at = task % blocks * block;
    const Index count = std::min(block, runs.bytes - at);
    const Index from = (runs.first + run * runs.period + at) * m_Width;
    char *      to = static_cast<char *>(memory.get()) + (run * runs.bytes + at) * ByteCount(type);
    if (StoredAs(type))
    {
      m_Bytes.Copy(from, to, count * m_Width);
    }
    else
    {
      scratch[worker].resize(count * m_Width);
      m_Storage.bits ? CopyBits(m_Bytes, from, scratch[worker])
                     : m_Bytes.Copy(from, scratch[worker].data(), count * m_Width);
      convert(scratch[worker].data(), count, m_Storage, to);
    }
    if (amend && interleaved)
    {
      amend(PackedView<void>(to, type, WholeBox({ count / components, 1, 1 }), components, Packing::Interleaved));
    }
  });
  VolumeView view = ViewOf(memory, type, slices, runs.bytes);
  if (amend && !interleaved)
  {
    amend(view);
  }
  return view;
}

} // namespace jdti::core
