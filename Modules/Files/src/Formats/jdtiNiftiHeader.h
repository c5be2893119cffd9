#ifndef jdtiNiftiHeader_h
#define jdtiNiftiHeader_h

#include "jdtiGrid.h"
#include "jdtiLayout.h"

#include <cstdint>
#include <string>
#include <vector>

namespace jdti::core
{

/** Every field of a NIfTI-1 or NIfTI-2 header, at the width of the wider. */
struct NiftiHeader
{
  using Integer = std::int64_t;

  enum Intent
  {
    GeneralMatrix = 1004,
    SymmetricMatrix = 1005,
    Displacement = 1006,
    Vector = 1007
  };

  struct Extension
  {
    std::int32_t code;
    std::string  contents;
  };

  int  version = 1;
  bool paired = false;

  std::array<Integer, 8> dim{ 3, 1, 1, 1, 1, 1, 1, 1 };
  std::array<double, 8>  pixdim{ 1, 1, 1, 1, 1, 1, 1, 1 };
  Integer                datatype = 0;
  Integer                bitpix = 0;
  double                 voxOffset = 0;
  double                 sclSlope = 1;
  double                 sclInter = 0;
  double                 calMax = 0;
  double                 calMin = 0;
  Integer                intentCode = 0;
  Vector3                intentParameters{};
  std::string            intentName;
  Integer                dimInfo = 0;
  Integer                sliceStart = 0;
  Integer                sliceEnd = 0;
  Integer                sliceCode = 0;
  double                 sliceDuration = 0;
  double                 timeOffset = 0;
  /** Millimetres. */
  Integer                units = 2;
  Integer                qformCode = 1;
  Integer                sformCode = 1;
  Vector3                quaternion{};
  Vector3                qoffset{};
  std::array<double, 12> srow{};
  std::string            description;
  std::string            auxFile;
  /** db_name in NIfTI-1, and unused_str in NIfTI-2. */
  std::string unused;
  // Left over from Analyze, in NIfTI-1 only.
  std::string dataTypeName;
  Integer     extents = 0;
  Integer     sessionError = 0;
  Integer     regular = 'r';
  Integer     glMax = 0;
  Integer     glMin = 0;

  std::vector<Extension> extensions;

  static constexpr Index
  SizeOf(int version)
  {
    return version == 1 ? 348 : 540;
  }

  /** From SizeOf(version) bytes. */
  void
  Decode(const char * bytes, bool swapped);

  /** With the extensions, in the host's byte order. */
  std::string
  Encode() const;

  bool
  OnFifthAxis() const
  {
    return dim[0] >= 5 && dim[5] > 1;
  }

  Layout
  LayoutOf(int components) const
  {
    Layout layout{ components,    LayoutMark::FromText(unused), true,
                   OnFifthAxis(), static_cast<int>(intentCode), description };
    for (const Extension & extension : extensions)
    {
      layout.SeeExtension(extension.code, extension.contents);
    }
    return layout;
  }

  /** Where they would no longer describe the components. */
  void
  DropLabelsOfAFNI();

  /** In millimetres. */
  std::optional<double>
  StatedUnit() const;

  /** From the sform if it has a code, else the qform, else the spacing alone, as nibabel chooses; in millimetres. */
  Grid
  GetGrid() const;

  /** Moves both forms. */
  void
  SetGrid(const Grid & grid);
};

} // namespace jdti::core

#endif
