// ITK's HDF5 format for transforms. The library and those it needs take 6 ms to load, so only a run that meets such a
// file loads it. The few calls used here have not changed since HDF5 1.10.
#include "Transforms/jdtiTransformRecords.h"

#include <mutex>
#include <stdexcept>

#include <dlfcn.h>

namespace jdti::core
{
namespace
{

using Handle = std::int64_t;
/** Stands for default properties, for a whole data set, and for the default error stack. */
constexpr Handle Default = 0;

[[noreturn]] void
RefuseWithoutLibrary()
{
  throw std::invalid_argument(
    "is an HDF5 file, and no HDF5 library of version 1.10 or later was found; install one, or "
    "split the file with ANTs' CompositeTransformUtil --disassemble and give the parts");
}

void *
LoadLibrary()
{
  for (const std::string suffix : { ".so", ".so.320", ".so.310", ".so.200", ".so.103", ".dylib" })
  {
    for (const std::string name : { "libhdf5_serial", "libhdf5" })
    {
      if (void * library = dlopen((name + suffix).c_str(), RTLD_LAZY | RTLD_LOCAL))
      {
        return library;
      }
    }
  }
  RefuseWithoutLibrary();
}

void *
Symbol(const char * name)
{
  static void * const library = LoadLibrary();
  void * const        symbol = dlsym(library, name);
  if (symbol == nullptr)
  {
    RefuseWithoutLibrary();
  }
  return symbol;
}

/** The arguments must have exactly the types that the function declares. */
template <typename TResult = int, typename... TArguments>
TResult
Call(const char * name, TArguments... arguments)
{
  const TResult result = reinterpret_cast<TResult (*)(TArguments...)>(Symbol(name))(arguments...);
  if (result < 0)
  {
    throw std::invalid_argument("is an HDF5 file, but is damaged or does not hold an ITK transform");
  }
  return result;
}

/** Anything that HDF5 opens. */
class Opened
{
public:
  template <typename... TArguments>
  explicit Opened(const char * opener, TArguments... arguments)
    : m_Release(reinterpret_cast<int (*)(Handle)>(Symbol("H5Idec_ref")))
    , m_Handle(Call<Handle>(opener, arguments...))
  {}
  Opened(const Opened &) = delete;
  Opened &
  operator=(const Opened &) = delete;
  ~Opened() { m_Release(m_Handle); }

  Handle
  operator*() const
  {
    return m_Handle;
  }

private:
  int (*m_Release)(Handle);
  Handle m_Handle;
};

bool
Has(const Opened & group, const std::string & name)
{
  return Call("H5Lexists", *group, name.c_str(), Default) > 0;
}

std::int64_t
ValueCount(const Opened & set)
{
  return Call<std::int64_t>("H5Sget_simple_extent_npoints", *Opened("H5Dget_space", *set));
}

std::string
ReadType(const Opened & group)
{
  const Opened set("H5Dopen2", *group, "TransformType", Default);
  const Opened type("H5Dget_type", *set);
  if (ValueCount(set) != 1)
  {
    return {};
  }
  if (Call("H5Tis_variable_str", *type) == 0)
  {
    std::string fixed(Call<std::ptrdiff_t>("H5Tget_size", *type), '\0');
    Call("H5Dread", *set, *type, Default, Default, Default, static_cast<void *>(fixed.data()));
    return fixed.substr(0, fixed.find('\0'));
  }
  char * text = nullptr;
  Call("H5Dread", *set, *type, Default, Default, Default, static_cast<void *>(&text));
  std::string name = text == nullptr ? "" : text;
  Call("H5free_memory", static_cast<void *>(text));
  return name;
}

std::vector<double>
ReadParameters(const Opened & group, const std::string & kind)
{
  // Older versions of ITK left out a letter.
  for (const std::string & name : { "Transform" + kind, "Tranform" + kind })
  {
    if (Has(group, name))
    {
      const Opened        set("H5Dopen2", *group, name.c_str(), Default);
      const Handle        asDouble = *static_cast<const Handle *>(Symbol("H5T_NATIVE_DOUBLE_g"));
      std::vector<double> values(static_cast<std::size_t>(ValueCount(set)));
      if (!values.empty())
      {
        Call("H5Dread", *set, asDouble, Default, Default, Default, static_cast<void *>(values.data()));
      }
      return values;
    }
  }
  return {};
}

} // namespace

std::vector<TransformRecord>
ReadHDF5Transforms(const std::string & path)
{
  static std::mutex     library;
  const std::lock_guard lock(library);

  unsigned version[3] = {};
  Call("H5get_libversion", &version[0], &version[1], &version[2]);
  if (version[0] == 1 && version[1] < 10)
  {
    RefuseWithoutLibrary();
  }
  Call("H5open");
  // Or it prints a stack of errors of its own.
  Call("H5Eset_auto2", Default, static_cast<int (*)(Handle, void *)>(nullptr), static_cast<void *>(nullptr));

  constexpr unsigned           readOnly = 0;
  const Opened                 file("H5Fopen", path.c_str(), readOnly, Default);
  const Opened                 all("H5Gopen2", *file, "TransformGroup", Default);
  std::vector<TransformRecord> records;
  while (Has(all, std::to_string(records.size())))
  {
    const Opened group("H5Gopen2", *all, std::to_string(records.size()).c_str(), Default);
    records.push_back(
      { ReadType(group), ReadParameters(group, "Parameters"), ReadParameters(group, "FixedParameters") });
  }
  return records;
}

} // namespace jdti::core
