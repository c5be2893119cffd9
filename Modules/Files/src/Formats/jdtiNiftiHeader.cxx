#include "Bytes/jdtiStorage.h"
#include "Formats/jdtiNiftiHeader.h"

#include <cstring>

namespace jdti::core
{
namespace
{

/** Where a field lies in one version, and as what type. */
template <typename TStored>
struct At
{
  int offset;
};

using U8 = At<std::uint8_t>;
using I16 = At<std::int16_t>;
using I32 = At<std::int32_t>;
using I64 = At<std::int64_t>;
using F32 = At<float>;
using F64 = At<double>;

struct TextAt
{
  int         offset;
  std::size_t length;
};

/** The layout of nifti1.h and nifti2.h, once for both directions. */
template <typename THeader, typename TTransfer>
void
TransferFields(THeader & h, const TTransfer & transfer)
{
  const auto field = [&](auto & value, auto inVersion1, auto inVersion2) {
    h.version == 1 ? transfer(value, inVersion1) : transfer(value, inVersion2);
  };
  field(h.dimInfo, U8{ 39 }, U8{ 524 });
  field(h.dim, I16{ 40 }, I64{ 16 });
  field(h.intentParameters, F32{ 56 }, F64{ 80 });
  field(h.intentCode, I16{ 68 }, I32{ 504 });
  field(h.datatype, I16{ 70 }, I16{ 12 });
  field(h.bitpix, I16{ 72 }, I16{ 14 });
  field(h.sliceStart, I16{ 74 }, I64{ 224 });
  field(h.pixdim, F32{ 76 }, F64{ 104 });
  field(h.voxOffset, F32{ 108 }, I64{ 168 });
  field(h.sclSlope, F32{ 112 }, F64{ 176 });
  field(h.sclInter, F32{ 116 }, F64{ 184 });
  field(h.sliceEnd, I16{ 120 }, I64{ 232 });
  field(h.sliceCode, U8{ 122 }, I32{ 496 });
  field(h.units, U8{ 123 }, I32{ 500 });
  field(h.calMax, F32{ 124 }, F64{ 192 });
  field(h.calMin, F32{ 128 }, F64{ 200 });
  field(h.sliceDuration, F32{ 132 }, F64{ 208 });
  field(h.timeOffset, F32{ 136 }, F64{ 216 });
  field(h.description, TextAt{ 148, 80 }, TextAt{ 240, 80 });
  field(h.auxFile, TextAt{ 228, 24 }, TextAt{ 320, 24 });
  field(h.qformCode, I16{ 252 }, I32{ 344 });
  field(h.sformCode, I16{ 254 }, I32{ 348 });
  field(h.quaternion, F32{ 256 }, F64{ 352 });
  field(h.qoffset, F32{ 268 }, F64{ 376 });
  field(h.srow, F32{ 280 }, F64{ 400 });
  field(h.intentName, TextAt{ 328, 16 }, TextAt{ 508, 16 });
  field(h.unused, TextAt{ 14, 18 }, TextAt{ 525, 15 });
  if (h.version == 1)
  {
    transfer(h.dataTypeName, TextAt{ 4, 10 });
    transfer(h.extents, I32{ 32 });
    transfer(h.sessionError, I16{ 36 });
    transfer(h.regular, U8{ 38 });
    transfer(h.glMax, I32{ 140 });
    transfer(h.glMin, I32{ 144 });
  }
}

struct Loader
{
  const char * bytes;
  bool         swapped;

  template <typename TValue, typename TStored>
  void
  operator()(TValue & value, At<TStored> at) const
  {
    value = static_cast<TValue>(NumberAt<TStored>(bytes + at.offset, swapped));
  }

  template <typename TValue, std::size_t N, typename TStored>
  void
  operator()(std::array<TValue, N> & values, At<TStored> at) const
  {
    for (TValue & value : values)
    {
      (*this)(value, at);
      at.offset += sizeof(TStored);
    }
  }

  void
  operator()(std::string & text, TextAt at) const
  {
    text.assign(bytes + at.offset, at.length);
    text.resize(text.find_last_not_of('\0') + 1);
  }
};

struct Storer
{
  char * bytes;

  template <typename TValue, typename TStored>
  void
  operator()(const TValue & value, At<TStored> at) const
  {
    const auto stored = static_cast<TStored>(value);
    std::memcpy(bytes + at.offset, &stored, sizeof(stored));
  }

  template <typename TValue, std::size_t N, typename TStored>
  void
  operator()(const std::array<TValue, N> & values, At<TStored> at) const
  {
    for (const TValue & value : values)
    {
      (*this)(value, at);
      at.offset += sizeof(TStored);
    }
  }

  void
  operator()(const std::string & text, TextAt at) const
  {
    text.copy(bytes + at.offset, at.length);
  }
};

} // namespace

void
NiftiHeader::Decode(const char * bytes, bool swapped)
{
  TransferFields(*this, Loader{ bytes, swapped });
}

void
NiftiHeader::DropLabelsOfAFNI()
{
  const auto labels = [](const Extension & extension) {
    Layout layout;
    layout.SeeExtension(extension.code, extension.contents);
    return layout.labelledByAFNI;
  };
  extensions.erase(std::remove_if(extensions.begin(), extensions.end(), labels), extensions.end());
}

std::string
NiftiHeader::Encode() const
{
  std::string bytes(SizeOf(version) + 4, '\0');
  bytes[SizeOf(version)] = extensions.empty() ? 0 : 1;
  for (const Extension & extension : extensions)
  {
    const std::size_t start = bytes.size();
    const std::size_t size = (8 + extension.contents.size() + 15) / 16 * 16;
    bytes.resize(start + size);
    const Storer store{ &bytes[start] };
    store(size, I32{ 0 });
    store(extension.code, I32{ 4 });
    store(extension.contents, TextAt{ 8, size - 8 });
  }
  const Storer store{ bytes.data() };
  TransferFields(*this, store);
  store(SizeOf(version), I32{ 0 });
  const std::size_t dataOffset = paired ? 0 : bytes.size();
  if (version == 1)
  {
    store(dataOffset, F32{ 108 });
    store(std::string(paired ? "ni1" : "n+1"), TextAt{ 344, 4 });
  }
  else
  {
    store(dataOffset, I64{ 168 });
    store(std::string(paired ? "ni2\0\r\n\032\n" : "n+2\0\r\n\032\n", 8), TextAt{ 4, 8 });
  }
  return bytes;
}

} // namespace jdti::core
