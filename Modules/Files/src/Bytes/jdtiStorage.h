#ifndef jdtiStorage_h
#define jdtiStorage_h

#include "jdtiVolumeView.h"

#include <algorithm>
#include <cstring>
#include <string>

namespace jdti::core
{

#ifdef __BYTE_ORDER__
constexpr bool HostIsBigEndian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
#else
constexpr bool HostIsBigEndian = false;
#endif

/** A number in the host's byte order, or else in the other. */
template <typename T>
T
NumberAt(const char * bytes, bool swapped)
{
  char ordered[sizeof(T)];
  swapped ? std::reverse_copy(bytes, bytes + sizeof(T), ordered) : std::copy_n(bytes, sizeof(T), ordered);
  T value{};
  std::memcpy(&value, ordered, sizeof(T));
  return value;
}

enum class StoredType
{
  Int8,
  UInt8,
  Int16,
  UInt16,
  Int32,
  UInt32,
  Int64,
  UInt64,
  Float32,
  Float64
};

/** What each format calls a type. */
struct StoredTypeNames
{
  Index        bytes;
  const char * name;
  int          nifti;
  /** The name that we write, then its synonyms, each followed by a comma. */
  const char * nrrd;
  const char * metaImage;
};

/** In the order of StoredType. */
constexpr std::array<StoredTypeNames, 10> StoredTypes{ {
  { 1, "int8", 256, "signed char,int8,int8_t,", "MET_CHAR," },
  { 1, "uint8", 2, "unsigned char,uchar,uint8,uint8_t,", "MET_UCHAR," },
  { 2, "int16", 4, "short,short int,signed short,signed short int,int16,int16_t,", "MET_SHORT," },
  { 2, "uint16", 512, "unsigned short,ushort,unsigned short int,uint16,uint16_t,", "MET_USHORT," },
  { 4, "int32", 8, "int,signed int,int32,int32_t,", "MET_INT,MET_LONG," },
  { 4, "uint32", 768, "unsigned int,uint,uint32,uint32_t,", "MET_UINT,MET_ULONG," },
  { 8,
    "int64",
    1024,
    "long long int,longlong,long long,signed long long,signed long long int,int64,int64_t,",
    "MET_LONG_LONG," },
  { 8, "uint64", 1280, "unsigned long long int,ulonglong,unsigned long long,uint64,uint64_t,", "MET_ULONG_LONG," },
  { 4, "float32", 16, "float,", "MET_FLOAT," },
  { 8, "float64", 64, "double,", "MET_DOUBLE," },
} };

constexpr const StoredTypeNames &
NamesOf(StoredType type)
{
  return StoredTypes[static_cast<int>(type)];
}

constexpr StoredType
StoredTypeOf(ScalarType type)
{
  return type == ScalarType::UInt8 ? StoredType::UInt8
                                   : (type == ScalarType::Float32 ? StoredType::Float32 : StoredType::Float64);
}

enum class Encoding
{
  Raw,
  Gzip,
  Zlib,
  /** Numbers as text; the type is then Float32 or Float64. */
  Text,
  Hex
};

constexpr bool
IsCompressed(Encoding encoding)
{
  return encoding == Encoding::Gzip || encoding == Encoding::Zlib;
}

/** Where and how an image's numbers are stored. */
struct Storage
{
  /** Each holds an equal share. */
  std::vector<std::string> files;
  /** In each file come `offset` bytes, then `lineSkip` lines, then the encoded stream. */
  Index offset = 0;
  Index lineSkip = 0;
  /** Bytes before the numbers, counted after decompression; -1 puts the numbers at the end. */
  Index    byteSkip = 0;
  Encoding encoding = Encoding::Raw;

  StoredType type = StoredType::Float32;
  bool       swapped = false;
  /** Eight numbers to a byte, the first in its highest bit. The type is then UInt8. */
  bool   bits = false;
  double slope = 1;
  double intercept = 0;
  int    components = 1;
  /** How many axes of space vary faster than the component: 0 is interleaved, and 3 planar. */
  int  componentAxis = 0;
  bool lastComponentFirst = false;
};

} // namespace jdti::core

#endif
