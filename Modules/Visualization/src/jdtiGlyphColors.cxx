#include "jdtiGlyphs.h"

#include <cmath>

namespace jdti::core
{

Vector3
DirectionColor(const Vector3 & directionInWorld, double fa)
{
  const Vector3 size{ std::abs(directionInWorld[0]), std::abs(directionInWorld[1]), std::abs(directionInWorld[2]) };
  const double  largest = std::max({ size[0], size[1], size[2] });
  // Pure blue is hard to see on black, so each primary is a little lighter.
  constexpr Vector3 darkest{ 0.14, 0.22, 0.16 };
  constexpr double  grey = 0.4;
  const double      strength = std::clamp((fa - 0.1) / 0.4, 0.0, 1.0);
  Vector3           color{};
  for (int c = 0; c < 3; ++c)
  {
    color[c] = grey + strength * (darkest[c] + (1 - darkest[c]) * std::pow(size[c] / largest, 1.4) - grey);
  }
  return color;
}

Vector3
RampColor(double fraction)
{
  // Lightness rises all the way, so that the order shows without hue.
  constexpr std::array<Vector3, 5> stops{
    { { 0.2, 0.17, 0.55 }, { 0.55, 0.2, 0.65 }, { 0.88, 0.33, 0.42 }, { 1, 0.62, 0.2 }, { 1, 0.97, 0.55 } }
  };
  const double position = std::clamp(fraction, 0.0, 1.0) * (stops.size() - 1);
  const auto   below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  Vector3      color{};
  for (int c = 0; c < 3; ++c)
  {
    color[c] = stops[below][c] + (position - static_cast<double>(below)) * (stops[below + 1][c] - stops[below][c]);
  }
  return color;
}

std::array<double, 2>
RampRange(Measure measure, const GlyphScale & scale)
{
  if (measure == Measure::MD || measure == Measure::AD || measure == Measure::RD)
  {
    return { 0, 1.5 * scale.diffusivity };
  }
  return { measure == Measure::Mode ? -1.0 : 0.0, 1 };
}

} // namespace jdti::core
