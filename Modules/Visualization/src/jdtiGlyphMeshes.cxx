#include "jdtiGlyphMeshes.h"

#include <cmath>

namespace jdti::core
{
namespace
{

constexpr int    ShapeSteps = 8;
constexpr double Sharpness = 3;
/** Gives a box about the volume of the ellipsoid, so that its corners keep clear of its neighbours. */
constexpr double BoxSize = 0.8;
constexpr double Pi = 3.14159265358979324;

double
SignedPower(double x, double exponent)
{
  // The cosine of a quarter turn is not quite zero, and a small exponent would take it to 1.
  return std::abs(x) < 1e-9 ? 0 : std::copysign(std::pow(std::abs(x), exponent), x);
}

/** Barr's surface about z, or turned so that its pole is x. Its normal has the same form, with exponents 2 - alpha and
 * 2 - beta. */
Vector3
SuperquadricPoint(double theta, double phi, double alpha, double beta, bool aboutX)
{
  const double ring = SignedPower(std::sin(phi), beta);
  const double x = SignedPower(std::cos(theta), alpha) * ring;
  const double y = SignedPower(std::sin(theta), alpha) * ring;
  const double z = SignedPower(std::cos(phi), beta);
  return aboutX ? Vector3{ z, -y, x } : Vector3{ x, y, z };
}

GlyphMesh
Superquadric(double linearity, double planarity, int detail)
{
  const bool   aboutX = linearity >= planarity;
  const double alpha = std::pow(1 - std::min(linearity, planarity), Sharpness);
  const double beta = std::pow(1 - std::max(linearity, planarity), Sharpness);
  const int    around = std::max(4 * detail, 6);
  const int    rings = std::max(2 * detail - 1, 2);

  GlyphMesh  mesh;
  const auto add = [&](int ring, int i) {
    const double theta = 2 * Pi * i / around;
    const double phi = Pi * ring / (rings + 1);
    mesh.points.push_back(SuperquadricPoint(theta, phi, alpha, beta, aboutX));
    const Vector3 n = SuperquadricPoint(theta, phi, 2 - alpha, 2 - beta, aboutX);
    const double  length = std::hypot(n[0], n[1], n[2]);
    mesh.normals.push_back({ n[0] / length, n[1] / length, n[2] / length });
  };
  add(0, 0);
  add(rings + 1, 0);
  const auto at = [&](int ring, int i) {
    return ring == 0 ? 0 : (ring > rings ? 1 : 2 + (ring - 1) * around + i % around);
  };
  for (int ring = 1; ring <= rings; ++ring)
  {
    for (int i = 0; i < around; ++i)
    {
      add(ring, i);
      mesh.triangles.push_back({ at(ring, i), at(ring, i + 1), at(ring - 1, i) });
      mesh.triangles.push_back({ at(ring, i + 1), at(ring, i), at(ring + 1, i + 1) });
    }
  }
  return mesh;
}

GlyphMesh
Cube()
{
  GlyphMesh mesh;
  for (int face = 0; face < 6; ++face)
  {
    const int    axis = face % 3;
    const double side = face < 3 ? 1 : -1;
    for (const auto & [u, v] : { std::pair{ 1, 1 }, { -1, 1 }, { -1, -1 }, { 1, -1 } })
    {
      Vector3 point{};
      point[axis] = side;
      mesh.normals.push_back(point);
      point[(axis + 1) % 3] = u;
      point[(axis + 2) % 3] = v * side;
      mesh.points.push_back({ BoxSize * point[0], BoxSize * point[1], BoxSize * point[2] });
    }
    mesh.triangles.push_back({ 4 * face, 4 * face + 1, 4 * face + 2 });
    mesh.triangles.push_back({ 4 * face, 4 * face + 2, 4 * face + 3 });
  }
  return mesh;
}

} // namespace

std::vector<GlyphMesh>
MakeGlyphMeshes(GlyphShape shape, int detail)
{
  switch (shape)
  {
    case GlyphShape::Ellipsoid:
      return { Superquadric(0, 0, detail) };
    case GlyphShape::Box:
      return { Cube() };
    case GlyphShape::Line:
      return { GlyphMesh{ { { -1, 0, 0 }, { 1, 0, 0 } }, {}, {} } };
    case GlyphShape::Superquadric:
      break;
  }
  std::vector<GlyphMesh> meshes;
  for (int both = 0; both <= ShapeSteps; ++both)
  {
    for (int planar = 0; planar <= both; ++planar)
    {
      meshes.push_back(Superquadric((both - planar) * 1.0 / ShapeSteps, planar * 1.0 / ShapeSteps, detail));
    }
  }
  return meshes;
}

int
SuperquadricIndex(const Vector3 & values)
{
  const double stepsPerUnit = ShapeSteps / (values[0] + values[1] + values[2]);
  const auto   both = static_cast<int>(std::lround(ShapeSteps - 3 * values[2] * stepsPerUnit));
  const auto   planar = static_cast<int>(std::lround(2 * (values[1] - values[2]) * stepsPerUnit));
  return both * (both + 1) / 2 + std::min(planar, both);
}

} // namespace jdti::core
