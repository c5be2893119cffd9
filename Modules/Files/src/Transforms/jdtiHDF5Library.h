#ifndef jdtiHDF5Library_h
#define jdtiHDF5Library_h

#include "System/jdtiSharedLibrary.h"

#include <cstdint>
#include <stdexcept>

namespace jdti::core
{

/** The few functions of HDF5 that reading a transform takes, as they have been declared since version 1.10.
 *
 * The library is loaded when a file first needs it, so that nothing else depends on it. */
class HDF5Library
{
  // First, since the functions are looked up in it.
  SharedLibrary m_Library{ { "hdf5_serial", "hdf5", "hdf5_openmpi", "hdf5_mpich" },
                           { 320, 310, 200, 103, 102, 101, 100 } };

  [[noreturn]] static void
  RefuseWithout()
  {
    throw std::invalid_argument(
      "is an HDF5 file, and no HDF5 library of version 1.10 or later was found; install one, or "
      "split the file with ANTs' CompositeTransformUtil --disassemble and give the parts");
  }

  template <typename T>
  T *
  Find(const char * name) const
  {
    void * const symbol = m_Library.Symbol(name);
    if (symbol == nullptr)
    {
      RefuseWithout();
    }
    return reinterpret_cast<T *>(symbol);
  }

public:
  using Handle = std::int64_t;
  using ErrorPrinter = int (*)(Handle, void *);

  /** Throws std::invalid_argument if there is none. */
  HDF5Library()
  {
    unsigned version[3] = {};
    Find<int(unsigned *, unsigned *, unsigned *)>("H5get_libversion")(&version[0], &version[1], &version[2]);
    if ((version[0] == 1 && version[1] < 10) || Find<int()>("H5open")() < 0)
    {
      RefuseWithout();
    }
  }

#define JDTI_HDF5(name, type) std::add_pointer_t<type> const name = Find<type>(#name)
  JDTI_HDF5(H5Dget_space, Handle(Handle));
  JDTI_HDF5(H5Dget_type, Handle(Handle));
  JDTI_HDF5(H5Dopen2, Handle(Handle, const char *, Handle));
  JDTI_HDF5(H5Dread, int(Handle, Handle, Handle, Handle, Handle, void *));
  JDTI_HDF5(H5Eget_auto2, int(Handle, ErrorPrinter *, void **));
  JDTI_HDF5(H5Eset_auto2, int(Handle, ErrorPrinter, void *));
  JDTI_HDF5(H5Fopen, Handle(const char *, unsigned, Handle));
  JDTI_HDF5(H5Gopen2, Handle(Handle, const char *, Handle));
  JDTI_HDF5(H5Idec_ref, int(Handle));
  JDTI_HDF5(H5Lexists, int(Handle, const char *, Handle));
  JDTI_HDF5(H5Sget_simple_extent_npoints, std::int64_t(Handle));
  JDTI_HDF5(H5T_NATIVE_DOUBLE_g, const Handle);
  JDTI_HDF5(H5Tget_size, std::size_t(Handle));
  JDTI_HDF5(H5Tis_variable_str, int(Handle));
  JDTI_HDF5(H5free_memory, int(void *));
#undef JDTI_HDF5
};

} // namespace jdti::core

#endif
