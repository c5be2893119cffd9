// ITK's HDF5 format for transforms.
#include "Transforms/jdtiHDF5Library.h"
#include "Transforms/jdtiTransformRecords.h"

#include <mutex>

namespace jdti::core
{
namespace
{

using Handle = HDF5Library::Handle;
/** Stands for default properties, for a whole data set, and for the default error stack. */
constexpr Handle Default = 0;

const HDF5Library &
HDF5()
{
  static const HDF5Library library;
  return library;
}

void
Require(bool holds)
{
  if (!holds)
  {
    throw std::invalid_argument(
      "is an HDF5 file, but is damaged or does not hold an ITK transform; give the file that the registration wrote");
  }
}

template <typename TResult>
TResult
Checked(TResult result)
{
  Require(result >= 0);
  return result;
}

/** Anything that HDF5 opens. */
class Opened
{
public:
  explicit Opened(Handle handle)
    : m_Handle(Checked(handle))
  {}
  Opened(const Opened &) = delete;
  Opened &
  operator=(const Opened &) = delete;
  ~Opened() { m_Library.H5Idec_ref(m_Handle); }

  Handle
  operator*() const
  {
    return m_Handle;
  }

private:
  const HDF5Library & m_Library = HDF5();
  Handle              m_Handle;
};

/** Keeps HDF5 from printing a stack of errors of its own, and then restores what a host program had set. */
class Silence
{
public:
  Silence()
    : m_Known(m_Library.H5Eget_auto2(Default, &m_Printer, &m_Data) >= 0)
  {
    if (m_Known)
    {
      m_Library.H5Eset_auto2(Default, nullptr, nullptr);
    }
  }
  Silence(const Silence &) = delete;
  Silence &
  operator=(const Silence &) = delete;
  ~Silence()
  {
    if (m_Known)
    {
      m_Library.H5Eset_auto2(Default, m_Printer, m_Data);
    }
  }

private:
  const HDF5Library &       m_Library = HDF5();
  HDF5Library::ErrorPrinter m_Printer = nullptr;
  void *                    m_Data = nullptr;
  bool                      m_Known;
};

bool
Has(const Opened & group, const std::string & name)
{
  return Checked(HDF5().H5Lexists(*group, name.c_str(), Default)) > 0;
}

Index
ValueCount(const Opened & set)
{
  return Checked(HDF5().H5Sget_simple_extent_npoints(*Opened(HDF5().H5Dget_space(*set))));
}

void
Read(const Opened & set, Handle type, void * values)
{
  Checked(HDF5().H5Dread(*set, type, Default, Default, Default, values));
}

std::string
ReadType(const Opened & group)
{
  const Opened      set(HDF5().H5Dopen2(*group, "TransformType", Default));
  const Opened      type(HDF5().H5Dget_type(*set));
  const std::size_t size = HDF5().H5Tget_size(*type);
  Require(ValueCount(set) == 1 && size > 0 && size < 4096);
  if (Checked(HDF5().H5Tis_variable_str(*type)) == 0)
  {
    std::string fixed(size, '\0');
    Read(set, *type, fixed.data());
    return fixed.substr(0, fixed.find('\0'));
  }
  char * text = nullptr;
  Read(set, *type, static_cast<void *>(&text));
  std::string name = text == nullptr ? "" : text;
  HDF5().H5free_memory(text);
  return name;
}

std::vector<double>
ReadParameters(const Opened & group, const std::string & kind, Index fileSize)
{
  // Older versions of ITK left out a letter.
  for (const std::string & name : { "Transform" + kind, "Tranform" + kind })
  {
    if (Has(group, name))
    {
      const Opened set(HDF5().H5Dopen2(*group, name.c_str(), Default));
      const Index  count = ValueCount(set);
      // Deflate packs no more floats than this into a byte.
      Require(count / 260 <= fileSize);
      std::vector<double> values(static_cast<std::size_t>(count));
      if (count > 0)
      {
        Read(set, *HDF5().H5T_NATIVE_DOUBLE_g, values.data());
      }
      return values;
    }
  }
  return {};
}

} // namespace

std::vector<TransformRecord>
ReadHDF5Transforms(const std::string & path, Index fileSize)
{
  static std::mutex     library;
  const std::lock_guard lock(library);
  const Silence         silence;

  constexpr unsigned readOnly = 0;
  const Handle       handle = HDF5().H5Fopen(path.c_str(), readOnly, Default);
  if (handle < 0)
  {
    throw std::invalid_argument("is an HDF5 file that is damaged, or locked by a program that has it open for writing; "
                                "close it there, or copy it again");
  }
  const Opened                 file(handle);
  const Opened                 all(HDF5().H5Gopen2(*file, "TransformGroup", Default));
  std::vector<TransformRecord> records;
  while (Has(all, std::to_string(records.size())))
  {
    const Opened group(HDF5().H5Gopen2(*all, std::to_string(records.size()).c_str(), Default));
    records.push_back({ ReadType(group),
                        ReadParameters(group, "Parameters", fileSize),
                        ReadParameters(group, "FixedParameters", fileSize) });
  }
  return records;
}

} // namespace jdti::core
