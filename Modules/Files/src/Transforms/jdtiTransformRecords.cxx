// What the parameters of each of ITK's transforms mean.
#include "Transforms/jdtiTransformRecords.h"

#include "Bytes/jdtiText.h"
#include "Transforms/jdtiTransformLink.h"

#include <cmath>
#include <map>
#include <stdexcept>

namespace jdti::core
{
namespace
{

using Numbers = std::vector<double>;

Vector3
Three(const Numbers & numbers, std::size_t first)
{
  return { numbers[first], numbers[first + 1], numbers[first + 2] };
}

AffineMap
Rows(const Numbers & numbers, std::size_t first)
{
  return { { Three(numbers, first), Three(numbers, first + 3), Three(numbers, first + 6) }, {} };
}

AffineMap
Shift(const Vector3 & by, double sign = 1)
{
  return { Identity3, { sign * by[0], sign * by[1], sign * by[2] } };
}

AffineMap
Quaternion(double x, double y, double z, double w)
{
  return { { { { w * w + x * x - y * y - z * z, 2 * (x * y - z * w), 2 * (x * z + y * w) },
               { 2 * (x * y + z * w), w * w - x * x + y * y - z * z, 2 * (y * z - x * w) },
               { 2 * (x * z - y * w), 2 * (y * z + x * w), w * w - x * x - y * y + z * z } } },
           {} };
}

/** From the vector part of a unit quaternion. */
AffineMap
Versor(const Numbers & p)
{
  const double square = p[0] * p[0] + p[1] * p[1] + p[2] * p[2];
  const double length = std::sqrt(std::max(square, 1.0));
  return Quaternion(p[0] / length, p[1] / length, p[2] / length, std::sqrt(std::max(1 - square, 0.0)));
}

AffineMap
Euler(const Numbers & p, const Numbers & fixed)
{
  const AffineMap x = Quaternion(std::sin(p[0] / 2), 0, 0, std::cos(p[0] / 2));
  const AffineMap y = Quaternion(0, std::sin(p[1] / 2), 0, std::cos(p[1] / 2));
  const AffineMap z = Quaternion(0, 0, std::sin(p[2] / 2), std::cos(p[2] / 2));
  return fixed.size() > 3 && fixed[3] != 0 ? z * y * x : z * x * y;
}

/** These two kinds add their scales and skews to the rotation's matrix. */
AffineMap
AddedScales(const Numbers & p, const Numbers &)
{
  AffineMap   map = Versor(p);
  std::size_t skew = 9;
  for (int row = 0; row < 3; ++row)
  {
    for (int column = 0; column < 3; ++column)
    {
      map.linear[row][column] += row == column ? p[6 + row] - 1 : (skew < p.size() ? p[skew++] : 0);
    }
  }
  return map;
}

AffineMap
ComposedScales(const Numbers & p, const Numbers &)
{
  return Versor(p) * Scaling(Three(p, 6)) * AffineMap{ { { { 1, p[9], p[10] }, { 0, 1, p[11] }, { 0, 0, 1 } } }, {} };
}

/** x -> matrix (x - centre) + centre + translation */
struct LinearKind
{
  /** Places among the parameters, or else one of these. */
  static constexpr int Absent = -1;
  static constexpr int InFixed = -2;

  std::size_t parameters;
  int         translation;
  int         centre;
  AffineMap (*matrix)(const Numbers & parameters, const Numbers & fixed);
};

const LinearKind *
FindLinearKind(const std::string & name)
{
  constexpr int absent = LinearKind::Absent;
  constexpr int inFixed = LinearKind::InFixed;
  const auto    none = [](const Numbers &, const Numbers &) { return AffineMap{}; };
  const auto    rows = [](const Numbers & p, const Numbers &) { return Rows(p, 0); };
  const auto    versor = [](const Numbers & p, const Numbers &) { return Versor(p); };
  const auto    scale = [](const Numbers & p, const Numbers &) { return Scaling(Three(p, 0)); };
  const auto    logarithmic = [](const Numbers & p, const Numbers &) {
    return Scaling({ std::exp(p[0]), std::exp(p[1]), std::exp(p[2]) });
  };
  const auto similarity = [](const Numbers & p, const Numbers &) { return Versor(p) * Scaling({ p[6], p[6], p[6] }); };
  const auto quaternion = [](const Numbers & p, const Numbers &) { return Quaternion(p[0], p[1], p[2], p[3]); };

  static const std::map<std::string, LinearKind> kinds{
    { "AffineTransform", { 12, 9, inFixed, rows } },
    { "CenteredAffineTransform", { 15, 12, 9, rows } },
    { "CenteredEuler3DTransform", { 9, 6, 3, Euler } },
    { "ComposeScaleSkewVersor3DTransform", { 12, 3, inFixed, ComposedScales } },
    { "Euler3DTransform", { 6, 3, inFixed, Euler } },
    { "FixedCenterOfRotationAffineTransform", { 12, 9, inFixed, rows } },
    { "IdentityTransform", { 0, absent, absent, none } },
    { "MatrixOffsetTransformBase", { 12, 9, inFixed, rows } },
    { "QuaternionRigidTransform", { 7, 4, inFixed, quaternion } },
    { "Rigid3DTransform", { 12, 9, inFixed, rows } },
    { "ScalableAffineTransform", { 12, 9, inFixed, rows } },
    { "ScaleLogarithmicTransform", { 3, absent, inFixed, logarithmic } },
    { "ScaleSkewVersor3DTransform", { 15, 3, inFixed, AddedScales } },
    { "ScaleTransform", { 3, absent, inFixed, scale } },
    { "ScaleVersor3DTransform", { 9, 3, inFixed, AddedScales } },
    { "Similarity3DTransform", { 7, 3, inFixed, similarity } },
    { "TranslationTransform", { 3, 0, absent, none } },
    { "VersorRigid3DTransform", { 6, 3, inFixed, versor } },
    { "VersorTransform", { 3, absent, inFixed, versor } },
  };
  const auto found = kinds.find(name);
  return found == kinds.end() ? nullptr : &found->second;
}

void
RequireCount(const TransformRecord & record, const std::string & what, std::size_t count, std::size_t needed)
{
  if (count != needed)
  {
    throw std::invalid_argument("its " + record.type + " has " + std::to_string(count) + " " + what + ", and needs " +
                                std::to_string(needed));
  }
}

AffineMap
LinearMapOf(const TransformRecord & record, const LinearKind & kind)
{
  RequireCount(record, "Parameters", record.parameters.size(), kind.parameters);
  if (kind.centre == LinearKind::InFixed && !(kind.matrix == Euler && record.fixed.size() == 4))
  {
    RequireCount(record, "FixedParameters", record.fixed.size(), 3);
  }
  const auto      at = [&](int place) { return place < 0 ? Vector3{} : Three(record.parameters, place); };
  const Vector3   centre = kind.centre == LinearKind::InFixed ? Three(record.fixed, 0) : at(kind.centre);
  const AffineMap map =
    Shift(at(kind.translation)) * Shift(centre) * kind.matrix(record.parameters, record.fixed) * Shift(centre, -1);
  if (!map.IsInvertible())
  {
    throw std::invalid_argument("its " + record.type + " is singular or not finite");
  }
  return map;
}

/** The fixed parameters are a grid's size, origin, spacing and direction, and the others a vector for each node. */
std::shared_ptr<const Warp>
WarpOf(TransformRecord record, bool spline, const Matrix3 & turn = Identity3)
{
  RequireCount(record, "FixedParameters", record.fixed.size(), 18);
  const AffineMap world =
    OtherWorld * Shift(Three(record.fixed, 3)) * Rows(record.fixed, 9) * Scaling(Three(record.fixed, 6));
  Grid grid{ {}, world.linear, world.offset };
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(record.fixed[axis] >= 1 && record.fixed[axis] <= 1e6))
    {
      throw std::invalid_argument("its " + record.type + " has a grid of impossible size");
    }
    grid.size[axis] = static_cast<Index>(record.fixed[axis]);
  }
  const Box box = WholeBox(grid.size);
  RequireCount(record, "Parameters", record.parameters.size(), 3 * static_cast<std::size_t>(VoxelCount(box)));

  const auto      values = std::make_shared<const Numbers>(std::move(record.parameters));
  ConstVolumeView vectors = PackedView<const void>(
    values->data(), ScalarType::Float64, box, 3, spline ? Packing::Planar : Packing::Interleaved);
  vectors.owner = values;
  return spline ? MakeBSpline(vectors, grid, turn) : MakeDisplacementField(vectors, grid);
}

/** The class, from a name such as AffineTransform_double_3_3. */
std::string
ClassOf(const TransformRecord & record)
{
  std::string name = record.type.substr(0, record.type.find('_'));
  // A B-spline of another order than 3 has one more number.
  if (StartsWith(name, "BSpline") &&
      (StartsWith(record.type, name + "_double_3_3_") || StartsWith(record.type, name + "_float_3_3_")))
  {
    throw std::invalid_argument(
      "holds a B-spline of another order than 3, and only cubic ones are read; save it as a displacement field");
  }
  if (record.type != name + "_double_3_3" && record.type != name + "_float_3_3")
  {
    throw std::invalid_argument("holds " + Quoted(record.type) +
                                "; give a 3D transform, such as an AffineTransform_double_3_3");
  }
  return name;
}

bool
IsField(const std::string & name)
{
  return name == "DisplacementFieldTransform" || name == "GaussianSmoothingOnUpdateDisplacementFieldTransform" ||
         name == "BSplineSmoothingOnUpdateDisplacementFieldTransform";
}

/** ITK 3's B-spline adds to its bulk transform: x goes to A x + u(x), which is A (x + A^-1 u(x)). */
TransformChain
SplineWithBulk(TransformRecord spline, const AffineMap & bulk)
{
  TransformChain chain;
  chain.Append(WarpOf(std::move(spline), true, bulk.Inverse().linear));
  chain.Append(bulk);
  return chain;
}

} // namespace

void
RefuseInvertedBySlicer(const std::string & kind)
{
  throw std::invalid_argument("holds an inverted " + kind +
                              " of 3D Slicer's, which stores only the way back; in Slicer's "
                              "Transforms module, convert it to a grid transform and save that");
}

TransformChain
ChainOfRecords(std::vector<TransformRecord> records)
{
  if (records.empty())
  {
    throw std::invalid_argument("holds no transform");
  }
  for (const TransformRecord & record : records)
  {
    if (const std::string name = ClassOf(record); StartsWith(name, "Inverse"))
    {
      RefuseInvertedBySlicer("transform (" + Quoted(name) + ")");
    }
  }
  const std::string first = ClassOf(records.front());
  if (const LinearKind * bulk = FindLinearKind(ClassOf(records.back()));
      bulk != nullptr && records.size() == 2 && first == "BSplineDeformableTransform")
  {
    return SplineWithBulk(std::move(records[0]), LinearMapOf(records[1], *bulk));
  }
  if (first == "CompositeTransform")
  {
    if (records.size() == 1 && !records[0].parameters.empty())
    {
      throw std::invalid_argument(
        "holds a CompositeTransform without its parts, which ITK leaves out of a .mat file; save it as .h5 or .tfm");
    }
    records.erase(records.begin());
  }
  else if (records.size() > 1)
  {
    throw std::invalid_argument(
      "holds " + std::to_string(records.size()) +
      " transforms, and no CompositeTransform to say that they form a chain; give one a file");
  }

  // A point passes through a composite's last part first.
  TransformChain chain;
  for (auto record = records.rbegin(); record != records.rend(); ++record)
  {
    const std::string name = ClassOf(*record);
    const bool        spline = name == "BSplineTransform" || name == "BSplineDeformableTransform";
    if (const LinearKind * kind = FindLinearKind(name))
    {
      chain.Append(LinearMapOf(*record, *kind));
    }
    else if (spline || IsField(name))
    {
      chain.Append(WarpOf(std::move(*record), spline));
    }
    else
    {
      throw std::invalid_argument("holds a " + Quoted(name) +
                                  ", which cannot be applied; save it as a displacement field");
    }
  }
  return chain;
}

} // namespace jdti::core
