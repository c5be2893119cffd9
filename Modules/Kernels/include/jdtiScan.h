#ifndef jdtiScan_h
#define jdtiScan_h

#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

namespace jdti
{

/** One b-value and one direction for each volume of a diffusion-weighted scan, in any unit and any frame. The
 * directions' lengths count only where they alone tell the shells apart: each b-value then goes as the square. */
struct GradientTable
{
  std::vector<double>                bValues;
  std::vector<std::array<double, 3>> directions;
};

} // namespace jdti

namespace jdti::core
{

using jdti::GradientTable;
using NumberRows = std::vector<std::vector<double>>;

/** The b-values may be in any rows. The directions are three rows, or rows of three; otherwise it throws
 * std::invalid_argument. */
GradientTable
MakeGradientTable(const NumberRows & bValues, const NumberRows & directions);

/** As in a NRRD: the b-value is that of the longest gradient, and the others' go as their squared lengths. */
GradientTable
MakeGradientTable(const std::vector<Vector3> & gradients, double bValue);

/** From rows of x, y, z and b, as MRtrix writes them. */
GradientTable
MakeGradientTable(const NumberRows & rows);

/** The same table, with its directions in another frame. */
GradientTable
Turned(const Matrix3 & turn, GradientTable table);

/** Throws std::invalid_argument unless the table suits a scan of so many volumes, and leaves residuals to measure. */
void
CheckGradients(const GradientTable & gradients, Index volumes);

/** The scan that tensors were fitted to, on their grid. One with no signals stands for none. */
struct Scan
{
  /** Floating point, with a component for each volume. */
  ConstVolumeView signals;
  GradientTable   gradients;
};

} // namespace jdti::core

#endif
