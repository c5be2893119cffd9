#ifndef jdtiMeasureMaps_h
#define jdtiMeasureMaps_h

#include "jdtiGrid.h"
#include "jdtiMeasure.h"
#include "jdtiScreening.h"

#include <string>

namespace jdti::core
{

struct MeasureInfo
{
  Measure      measure;
  const char * name;
  int          components;
  const char * description;
};

/** In the order of the enumeration. */
constexpr std::array<MeasureInfo, 12> AllMeasures{ {
  { Measure::FA, "fa", 1, "Fractional anisotropy" },
  { Measure::MD, "md", 1, "Mean diffusivity" },
  { Measure::AD, "ad", 1, "Axial diffusivity" },
  { Measure::RD, "rd", 1, "Radial diffusivity" },
  { Measure::Mode, "mode", 1, "Mode of anisotropy" },
  { Measure::Linearity, "cl", 1, "Westin's linearity" },
  { Measure::Planarity, "cp", 1, "Westin's planarity" },
  { Measure::Sphericity, "cs", 1, "Westin's sphericity" },
  { Measure::Eigenvalues, "eigenvalues", 3, "Eigenvalues, largest first" },
  { Measure::V1, "v1", 3, "Principal direction, in the input's frame" },
  { Measure::ColorFA, "rgb", 3, "Colour FA, by anatomical direction" },
  { Measure::Foreground, "foreground", 1, "1 in the foreground, and 0 elsewhere" },
} };

constexpr const MeasureInfo &
InfoOf(Measure measure)
{
  return AllMeasures.at(static_cast<std::size_t>(measure));
}

/** Throws std::invalid_argument, with the names there are. */
Measure
MeasureFromName(const std::string & name);

struct MeasureMap
{
  Measure measure;
  /** Float32 or Float64, with the measure's number of components. */
  VolumeView view;
};

/** Fills a region of each map, in double precision, from one decomposition a voxel. Background gives zeros.
 *
 * With a floor of 0 the tensors are measured as they are, negative eigenvalues included. Only ColorFA uses
 * `componentsToRAS`. */
ScreenCounts
ComputeMeasures(const TensorInput &             input,
                const Matrix3 &                 componentsToRAS,
                const std::vector<MeasureMap> & maps,
                const Box &                     region,
                const Execution &               execution);

} // namespace jdti::core

#endif
