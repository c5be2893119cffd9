#include "jdtiMaps.h"
#include "jdtiMeasureMaps.h"
#include "jdtiQuality.h"
#include "jdtiStudyFiles.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

/** It keeps a subject's three pictures under some 100 kB. */
constexpr double MostPixels = 128;

/** As radiologists see it: the axes of RAS that run to the left and upwards. */
struct View
{
  const char * name;
  int          left, up;
};
constexpr std::array<View, 3> Views{ { { "axial", 0, 1 }, { "coronal", 0, 2 }, { "sagittal", 1, 2 } } };

std::string
Base64(const std::string & bytes)
{
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string                text;
  for (std::size_t i = 0; i < bytes.size(); i += 3)
  {
    const auto at = [&](std::size_t k) { return i + k < bytes.size() ? static_cast<unsigned char>(bytes[i + k]) : 0U; };
    const unsigned group = at(0) << 16U | at(1) << 8U | at(2);
    for (std::size_t k = 0; k < 4; ++k)
    {
      text += i + k <= bytes.size() ? digits[group >> (18 - 6 * k) & 63U] : '=';
    }
  }
  return text;
}

/** `grid` is a square of one slice. */
std::string
PictureOn(const Grid & grid, const TensorInput & input, const VolumeHeader & header)
{
  const Box        box = WholeBox(grid.size);
  const VolumeView tensors = AllocateVolume(ScalarType::Float64, box, input.tensors.Components(), Packing::Interleaved);
  const VolumeView colours = AllocateVolume(ScalarType::Float64, box, 3, Packing::Interleaved);
  ResampleMap(input.tensors,
              input.mask,
              { header.grid, grid, {}, Identity3, Identity3, Reorientation::None, false, Interpolation::Nearest },
              tensors,
              box,
              { 1, {} });
  Limits asTheyAre = input.limits;
  asTheyAre.floor = 0;
  ComputeMeasures(
    { tensors, {}, asTheyAre }, header.componentsToRAS, { { Measure::ColorFA, colours } }, box, { 1, {} });
  std::vector<std::uint8_t> pixels(3 * VoxelCount(box));
  // The eye parts no more than these 64 steps, which compress better.
  std::transform(colours.At<double>({}), colours.At<double>({}) + pixels.size(), pixels.begin(), [](double colour) {
    return 4 * static_cast<int>(63.9 * std::min(colour / BrightestFA, 1.0));
  });
  return EncodePng(pixels, grid.size[0]);
}

} // namespace

std::string
PicturesOf(const TensorInput & input, const VolumeHeader & header, const Sketch & sketch)
{
  if (sketch.points.empty())
  {
    return "";
  }
  const Vector3 spacing = header.grid.Spacing();
  Vector3       median{}, middle{};
  double        width = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    std::vector<double> places;
    for (const Sketch::Point & point : sketch.points)
    {
      places.push_back(WorldMapOf(header.grid)(PointOf(sketch.VoxelOf(point.node)))[axis]);
    }
    std::sort(places.begin(), places.end());
    median[axis] = places[places.size() / 2];
    middle[axis] = (places.front() + places.back()) / 2;
    width = std::max(width, places.back() - places.front());
  }
  const double finest = *std::min_element(spacing.begin(), spacing.end());
  width = 1.08 * width + 2 * static_cast<double>(sketch.step) * finest;
  // An oblique grid shows as a staircase, which smaller pixels soften.
  const double pixel = std::max(width / MostPixels, finest / std::max(std::floor(MostPixels * finest / width), 1.0));
  const auto   side = static_cast<Index>(width / pixel) + 1;

  std::string html;
  for (const auto & [name, left, up] : Views)
  {
    Grid grid{ { side, side, 1 }, {}, median };
    grid.axes = {};
    grid.axes[left][0] = grid.axes[up][1] = -pixel;
    grid.axes[3 - left - up][2] = pixel;
    for (const int axis : { left, up })
    {
      grid.origin[axis] +=
        (std::round((middle[axis] - median[axis]) / pixel + static_cast<double>(side - 1) / 2) + 0.01) * pixel;
    }
    html += std::string("<button class=plane><img alt=\"") + name + " colour FA\" src=\"data:image/png;base64," +
            Base64(PictureOn(grid, input, header)) + "\">";
    html += std::string("<i class=l>") + "RAS"[left] + "</i><i class=r>" + "LPI"[left] + "</i><i class=t>" + "RAS"[up] +
            "</i><i class=b>" + "LPI"[up] + "</i></button>";
  }
  return html;
}

} // namespace jdti::jobs
