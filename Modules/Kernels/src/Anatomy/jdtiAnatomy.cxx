#include "jdtiAnatomy.h"
#include "jdtiCensus.h"

#include <cmath>

namespace jdti::core
{

namespace
{

// Testing/Benchmarks/anatomy.py tries these on real brains.
/** In standard errors. */
constexpr double      ClearLead = 4;
constexpr std::size_t FewestPatches = 20;
/** Of the fibres' own anisotropy. Smaller differences come from the grid, however steady they are. */
constexpr double LeastMargin = 0.01;
/** Frames that differ by less, in degrees, are not told apart. */
constexpr double Alike = 15;
/** A reflection or a swap turns by at least 90 degrees; a slice's tilt, by less than this. */
constexpr double Distinct = 50;

/** A frame and its negative give the same tensors. */
double
DegreesBetween(const Matrix3 & a, const Matrix3 & b)
{
  const Matrix3 turn = MatrixProduct(MatrixTranspose(a), b);
  const double  trace = (turn[0][0] + turn[1][1] + turn[2][2]) * (MatrixDeterminant(turn) < 0 ? -1 : 1);
  return std::acos(std::clamp((trace - 1) / 2, -1.0, 1.0)) * 57.29577951308232;
}

/** The 24 that give different tensors, with one reflection at the most. */
std::vector<Matrix3>
SignedPermutations()
{
  std::vector<Matrix3> all;
  std::array<int, 3>   rows{ 0, 1, 2 };
  do
  {
    for (int reflected = -1; reflected < 3; ++reflected)
    {
      Matrix3 & matrix = all.emplace_back();
      for (int axis = 0; axis < 3; ++axis)
      {
        matrix[rows[axis]][axis] = axis == reflected ? -1 : 1;
      }
    }
  } while (std::next_permutation(rows.begin(), rows.end()));
  return all;
}

/** "y reflected", or "x and y swapped, and z reflected". */
std::string
Describe(const Matrix3 & permutation)
{
  std::string moved;
  std::string reflected;
  for (int axis = 0; axis < 3; ++axis)
  {
    moved.append(permutation[axis][axis] == 0 ? 1 : 0, "xyz"[axis]);
    reflected.append(permutation[0][axis] + permutation[1][axis] + permutation[2][axis] < 0 ? 1 : 0, "xyz"[axis]);
  }
  if (!moved.empty())
  {
    moved = moved.size() == 2 ? moved.substr(0, 1) + " and " + moved[1] + " swapped"
                              : (permutation[1][0] != 0 ? "x y z standing for y z x" : "x y z standing for z x y");
  }
  return moved + (moved.empty() || reflected.empty() ? "" : ", and ") + reflected +
         (reflected.empty() ? "" : " reflected");
}

/** By squaring a positive matrix until only its principal part is left. */
Vector3
PrincipalDirection(const std::array<double, 6> & shape)
{
  auto [xx, xy, xz, yy, yz, zz] = shape;
  const double shift = std::sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6);
  xx += shift, yy += shift, zz += shift;
  for (int round = 0; round < 6; ++round)
  {
    const double scale = 1 / (xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz));
    std::tie(xx, xy, xz, yy, yz, zz) = std::tuple(scale * (xx * xx + xy * xy + xz * xz),
                                                  scale * (xx * xy + xy * yy + xz * yz),
                                                  scale * (xx * xz + xy * yz + xz * zz),
                                                  scale * (xy * xy + yy * yy + yz * yz),
                                                  scale * (xy * xz + yy * yz + yz * zz),
                                                  scale * (xz * xz + yz * yz + zz * zz));
  }
  const Vector3 v =
    xx >= yy && xx >= zz ? Vector3{ xx, xy, xz } : (yy >= zz ? Vector3{ xy, yy, yz } : Vector3{ xz, yz, zz });
  const double length = std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
  return { v[0] / length, v[1] / length, v[2] / length };
}

} // namespace

struct Anatomy::Trial
{
  Matrix3 toRAS;
  /** As a share of what fibres that never change would score. */
  std::vector<double> patches;
  /** The same for each patch, if none of its fibres changed. */
  std::vector<double> shares;
  double              score = 0;

  /** In standard errors of the paired differences. */
  double
  Over(const Trial & other) const
  {
    const double margin = score - other.score;
    double       squares = 0;
    for (std::size_t i = 0; i < patches.size(); ++i)
    {
      const double deviation = patches[i] - other.patches[i] - margin * shares[i];
      squares += deviation * deviation;
    }
    return patches.size() < FewestPatches || std::abs(margin) < LeastMargin ? 0 : margin / std::sqrt(squares + 1e-12);
  }

  /** Over the nearest of the trials that are a reflection or a swap away. */
  double
  OverRivals(const std::vector<Trial> & trials) const
  {
    double least = INFINITY;
    for (const Trial & rival : trials)
    {
      least = DegreesBetween(toRAS, rival.toRAS) > Distinct ? std::min(least, Over(rival)) : least;
    }
    return least;
  }

  bool
  operator<(const Trial & other) const
  {
    return score < other.score;
  }
};

std::vector<Vector3>
Anatomy::Directions(bool swapped) const
{
  std::vector<Vector3> directions;
  for (const Fibre & fibre : m_Fibres)
  {
    auto shape = fibre.shape;
    std::swap(shape[2], shape[swapped ? 4 : 2]);
    directions.push_back(PrincipalDirection(shape));
  }
  return directions;
}

Anatomy::Trial
Anatomy::Try(const std::vector<Vector3> & directions, const Matrix3 & toRAS) const
{
  const Matrix3 toVoxel = MatrixProduct(MatrixTranspose(FrameToRAS(Frame::Voxel, m_Grid)), toRAS);
  Trial         trial{ toRAS, std::vector<double>(m_Patches), std::vector<double>(m_Patches) };
  double        perfect = 0;
  for (std::size_t i = 0; i < m_Fibres.size(); ++i)
  {
    const Vector3 & v = directions[i];
    Vector3         beyond{};
    int             corner = 0;
    for (int axis = 2; axis >= 0; --axis)
    {
      const double at =
        2 + m_Reach[axis] * (toVoxel[axis][0] * v[0] + toVoxel[axis][1] * v[1] + toVoxel[axis][2] * v[2]);
      const int below = std::clamp(static_cast<int>(at), 0, 3);
      beyond[axis] = at - below;
      corner = 5 * corner + below;
    }
    const float * const c = &m_Fibres[i].likeness[corner];
    const auto          mix = [](double a, double b, double share) { return a + share * (b - a); };
    const auto          row = [&](int at) { return mix(c[at], c[at + 1], beyond[0]); };
    trial.patches[m_Fibres[i].patch] +=
      mix(mix(row(0), row(5), beyond[1]), mix(row(25), row(30), beyond[1]), beyond[2]);
    trial.shares[m_Fibres[i].patch] += m_Fibres[i].likeness[62];
    perfect += m_Fibres[i].likeness[62];
  }
  for (Index patch = 0; patch < m_Patches; ++patch)
  {
    trial.score += trial.patches[patch] /= perfect;
    trial.shares[patch] /= perfect;
  }
  return trial;
}

std::vector<Anatomy::Trial>
Anatomy::TryAll(const std::vector<Vector3> & directions) const
{
  const Matrix3      voxel = FrameToRAS(Frame::Voxel, m_Grid);
  const bool         oblique = DegreesBetween(voxel, NearestWorldAxes(m_Grid)) > 0.01;
  std::vector<Trial> trials;
  for (const Matrix3 & permutation : SignedPermutations())
  {
    trials.push_back(Try(directions, MatrixProduct(voxel, permutation)));
    if (oblique)
    {
      trials.push_back(Try(directions, permutation));
    }
  }
  return trials;
}

FrameFinding
Anatomy::Check(const Matrix3 & componentsToRAS, const std::string & name) const
{
  const std::vector<Vector3> directions = Directions(false);
  std::vector<Trial>         trials = TryAll(directions);
  trials.push_back(Try(directions, componentsToRAS));
  const Trial & best = *std::max_element(trials.begin(), trials.end());

  // Of frames that score alike, the checked one is the likeliest, and then its own reflections and swaps.
  const std::vector<Matrix3> permutations = SignedPermutations();
  const auto apart = [&](const Matrix3 & by) { return DegreesBetween(MatrixProduct(componentsToRAS, by), best.toRAS); };
  const Matrix3 nearest = *std::min_element(
    permutations.begin(), permutations.end(), [&](const auto & a, const auto & b) { return apart(a) < apart(b); });
  const Trial   kin = Try(directions, MatrixProduct(componentsToRAS, nearest));
  const bool    kinHolds = apart(nearest) < Alike || (apart(nearest) < Distinct && best.Over(kin) < ClearLead / 2);
  const Trial & winner = kinHolds ? kin : best;

  FrameFinding finding;
  finding.lead = std::min(winner.OverRivals(trials), kinHolds ? INFINITY : best.Over(kin));
  if (finding.lead < ClearLead)
  {
    return finding;
  }
  const bool same = kinHolds && nearest == Identity3;
  finding.verdict = same ? Verdict::Supported : Verdict::Contradicted;
  finding.repair = kinHolds ? nearest : MatrixProduct(MatrixTranspose(componentsToRAS), winner.toRAS);
  finding.supported = same ? name : name + " with " + Describe(nearest);
  // The frames that programs use come last, to be preferred.
  for (auto by = permutations.rbegin(); by != permutations.rend() && !kinHolds; ++by)
  {
    for (const Frame frame : { Frame::AFNI, Frame::FSL, Frame::Voxel, Frame::LPS, Frame::RAS })
    {
      const bool base = frame == Frame::Voxel || frame == Frame::RAS;
      if ((base || *by == Identity3) &&
          DegreesBetween(MatrixProduct(FrameToRAS(frame, m_Grid), *by), winner.toRAS) < 0.01)
      {
        finding.supported = NameOf(frame) + (*by == Identity3 ? "" : " with " + Describe(*by));
      }
    }
  }
  return finding;
}

double
Anatomy::Lead(const Matrix3 & toRAS, const Matrix3 & otherToRAS) const
{
  const std::vector<Vector3> directions = Directions(false);
  return Try(directions, toRAS).Over(Try(directions, otherToRAS));
}

bool
Anatomy::FavoursVTKOrder() const
{
  const std::vector<Trial> diagonal = TryAll(Directions(false));
  const std::vector<Trial> vtk = TryAll(Directions(true));
  const Trial &            best = *std::max_element(vtk.begin(), vtk.end());
  return best.OverRivals(vtk) >= ClearLead &&
         best.Over(*std::max_element(diagonal.begin(), diagonal.end())) >= ClearLead;
}

std::optional<Advice>
FrameFinding::Doubt(const std::string & checked) const
{
  if (verdict != Verdict::Contradicted)
  {
    return std::nullopt;
  }
  return Advice{ "frame",
                 "the anatomy contradicts the " + checked + " frame: the fibres follow their tracts in the frame " +
                   supported,
                 "give {frame auto} to take that, or name the frame to keep it" };
}

const Matrix3 &
FrameFinding::Repair(const std::string & subject) const
{
  if (verdict == Verdict::CannotTell)
  {
    throw Refusal({ "frame",
                    subject + ": the anatomy cannot tell the frame, which takes a good part of a brain",
                    "name it, as {frame fsl}, or leave the setting out" });
  }
  return repair;
}

void
SettleDiagonalOrder(OrderVerdict &       verdict,
                    Layout &             layout,
                    const TensorSample & sample,
                    const Grid &         grid,
                    const SliceSource &  stored,
                    const Execution &    execution)
{
  if (verdict.order != Order::Diagonal || verdict.basis == Basis::Stated || layout.components != 6 ||
      layout.FromMRtrix())
  {
    return;
  }
  const bool tortoise =
    layout.nifti && layout.namedByTORTOISE && LikelyUnit(Tissue(sample, Order::Diagonal).Diffusivity()) == "um^2/s";
  if (verdict.basis == Basis::Given && !tortoise)
  {
    return;
  }
  const auto diagonal = [&](Span slices) {
    TensorInput input = stored(slices);
    input.tensors = SelectComponents(input.tensors, ComponentPlaces(Order::Diagonal));
    return input;
  };
  const Anatomy anatomy(grid, diagonal, execution);
  if (tortoise)
  {
    // Release 1.0 wrote MRtrix's layout under any name and in any unit, with the description that it had read.
    const double lead = anatomy.Lead(FrameToRAS(Frame::Voxel, grid), Identity3);
    layout.fromTORTOISE = std::abs(lead) >= ClearLead / 2 ? lead > 0 : layout.description.empty();
  }
  else if (anatomy.FavoursVTKOrder())
  {
    verdict.order = Order::VTK;
    verdict.basis = Basis::Detected;
  }
}

} // namespace jdti::core
