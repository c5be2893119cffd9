#ifndef jdtiQuality_h
#define jdtiQuality_h

#include "jdtiSpool.h"

#include <cmath>

namespace jdti::jobs
{

/** One subject's row of the page. Figures that it lacks are NaN. */
struct Quality
{
  struct Column
  {
    const char * key;
    const char * heading;
    double Quality::*figure;
  };

  std::string file;
  /** Its place among the inputs. */
  std::size_t number = 0;
  core::Grid  grid{};
  double      fa = NAN, md = NAN, noise = NAN, failed = NAN, floor = NAN, divergence = NAN;
  /** Empty for a file that cannot be read. */
  std::string               anatomy{};
  std::vector<core::Advice> doubts{};

  static constexpr std::array<Column, 6> Columns{ { { "median_fa", "Median FA", &Quality::fa },
                                                    { "median_md", "Median MD", &Quality::md },
                                                    { "noise", "Noise level", &Quality::noise },
                                                    { "failed_percent", "Failed fits, %", &Quality::failed },
                                                    { "floor", "Floor", &Quality::floor },
                                                    { "divergence", "Divergence", &Quality::divergence } } };
};

/** Colour FA in three planes of the scanner through the middle of a sketch, as HTML. */
std::string
PicturesOf(const core::TensorInput & input, const core::VolumeHeader & header, const core::Sketch & sketch);

void
WritePage(const core::File & page, const std::vector<Quality> & subjects, const Spool & pictures);

} // namespace jdti::jobs

#endif
