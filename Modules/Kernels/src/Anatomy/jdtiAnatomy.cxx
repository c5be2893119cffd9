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
/** In degrees. The grid and the noise put the best rotation of a sound brain up to this far from its frame. */
constexpr double UsualTurn = 8;
/** A frame that is further from the best rotation is not supported, even where the evidence is too weak to reject it.
 */
constexpr double WidestTurn = 15;
/** A reflection or a swap turns by at least 90 degrees; a slice's tilt, by less than this. */
constexpr double Distinct = 50;

constexpr const char * UnrepairedRemedy = "if the image was moved without turning its tensors or b-vectors, move the "
                                          "original with jdti resample; or name the frame to keep it";

constexpr double DegreesPerRadian = 57.29577951308232;

/** A frame and its negative give the same tensors. */
double
DegreesBetween(const Matrix3 & a, const Matrix3 & b)
{
  const Matrix3 turn = MatrixProduct(MatrixTranspose(a), b);
  const double  trace = (turn[0][0] + turn[1][1] + turn[2][2]) * (MatrixDeterminant(turn) < 0 ? -1 : 1);
  return std::acos(std::clamp((trace - 1) / 2, -1.0, 1.0)) * DegreesPerRadian;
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
    if (permutation[axis][axis] == 0)
    {
      moved += "xyz"[axis];
    }
    if (permutation[0][axis] + permutation[1][axis] + permutation[2][axis] < 0)
    {
      reflected += "xyz"[axis];
    }
  }
  if (!moved.empty())
  {
    moved = moved.size() == 2 ? moved.substr(0, 1) + " and " + moved[1] + " swapped"
                              : (permutation[1][0] != 0 ? "x y z standing for y z x" : "x y z standing for z x y");
  }
  return moved + (moved.empty() || reflected.empty() ? "" : ", and ") + reflected +
         (reflected.empty() ? "" : " reflected");
}

struct Candidate
{
  Matrix3     toRAS;
  std::string name;
};

/** The frames that components said to be in `claimed` are found in, likeliest first, and each once. */
std::vector<Candidate>
UsualMistakes(const Grid & grid, const Matrix3 & claimed, const std::string & name)
{
  std::vector<Candidate> all{ { claimed, name } };
  const auto             add = [&all](const Matrix3 & toRAS, const auto & words) {
    const auto same = [&](const Candidate & known) { return DegreesBetween(known.toRAS, toRAS) < 0.01; };
    if (std::none_of(all.begin(), all.end(), same))
    {
      all.push_back({ toRAS, words });
    }
  };
  const auto addMirrors =
    [&](const Matrix3 & axes, const Matrix3 & then, const std::string & base, const char * after) {
      for (const Matrix3 & permutation : SignedPermutations())
      {
        add(MatrixProduct(MatrixProduct(axes, permutation), then), base + " with " + Describe(permutation) + after);
      }
    };
  // Wrong b-vectors act along the voxel axes, whatever frame the fit is then turned to.
  const Matrix3 voxel = FrameToRAS(Frame::FSL, grid);
  const Matrix3 toVoxel = MatrixProduct(MatrixTranspose(voxel), claimed);
  const bool    ownAxes = DegreesBetween(voxel, claimed) < 0.01;
  addMirrors(voxel, toVoxel, name, ownAxes ? "" : " along the voxel axes");
  for (const Frame frame : { Frame::RAS, Frame::LPS, Frame::Voxel, Frame::FSL, Frame::AFNI })
  {
    add(FrameToRAS(frame, grid), NameOf(frame));
  }
  addMirrors(claimed, Identity3, name, "");
  addMirrors(voxel, Identity3, "fsl", "");
  addMirrors(Identity3, Identity3, "ras", "");
  return all;
}

/** About one of the axes. */
Matrix3
Rotation(int axis, double degrees)
{
  const int a = (axis + 1) % 3;
  const int b = (axis + 2) % 3;
  Matrix3   turn = Identity3;
  turn[a][a] = turn[b][b] = std::cos(degrees / DegreesPerRadian);
  turn[b][a] = std::sin(degrees / DegreesPerRadian);
  turn[a][b] = -turn[b][a];
  return turn;
}

/** Asks the anatomy under the mask. If that leaves the answer open, it asks that of the whole volume; or, with no mask,
 * only the depths of even tissue, since the scalp may have had too much say. */
template <typename TAsk, typename TIsOpen>
auto
AskAnatomy(const Grid & grid, const SliceSource & read, const Execution & execution, TAsk ask, TIsOpen isOpen)
{
  constexpr double upToFluid = 5, withinTissue = 1.5;
  const auto       answer = ask(Anatomy(grid, read, execution, upToFluid));
  return isOpen(answer) ? ask(Anatomy(grid, Unmasked(read), execution, read({ 0, 1 }).mask ? upToFluid : withinTissue))
                        : answer;
}

/** By squaring a positive matrix until only its principal part is left. */
Vector3
PrincipalDirection(const std::array<double, 6> & shape)
{
  auto [xx, xy, xz, yy, yz, zz] = shape;
  const double shift = std::sqrt(InnerProduct(shape, shape) / 6);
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
  std::vector<double>         patches;
  const std::vector<double> * shares;
  double                      score = 0;

  /** In standard errors of the paired differences. */
  double
  Over(const Trial & other) const
  {
    const double margin = score - other.score;
    double       squares = 0;
    for (std::size_t i = 0; i < patches.size(); ++i)
    {
      const double deviation = patches[i] - other.patches[i] - margin * (*shares)[i];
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
  Trial         trial{ toRAS, std::vector<double>(m_Shares.size()), &m_Shares };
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
  }
  for (double & patch : trial.patches)
  {
    trial.score += patch /= m_Perfect;
  }
  return trial;
}

Anatomy::Trial
Anatomy::Refine(const std::vector<Vector3> & directions, Trial start) const
{
  for (const double step : { 16, 8, 4, 2 })
  {
    // It stops once a step each way about each axis has failed.
    for (int move = 0, failed = 0; failed < 6; ++move)
    {
      Trial next = Try(directions, MatrixProduct(Rotation(move % 3, move % 6 < 3 ? step : -step), start.toRAS));
      ++failed;
      if (start < next)
      {
        start = std::move(next);
        failed = 0;
      }
    }
  }
  return start;
}

FrameFinding
Anatomy::Check(const Matrix3 & componentsToRAS, const std::string & name) const
{
  FrameFinding finding;
  if (m_Shares.size() < FewestPatches)
  {
    return finding;
  }
  const std::vector<Vector3>   directions = Directions(false);
  const std::vector<Candidate> candidates = UsualMistakes(m_Grid, componentsToRAS, name);
  std::vector<Trial>           trials;
  for (const Candidate & candidate : candidates)
  {
    trials.push_back(Try(directions, candidate.toRAS));
  }
  const Trial best = Refine(directions, *std::max_element(trials.begin(), trials.end()));
  const auto  apart = [&best](const Trial & trial) { return DegreesBetween(trial.toRAS, best.toRAS); };
  const auto  rejected = [&](const Trial & trial) { return apart(trial) > UsualTurn && best.Over(trial) >= ClearLead; };
  const auto  holds = [&](const Trial & trial) {
    return !rejected(trial) && apart(trial) < WidestTurn && trial.OverRivals(trials) >= ClearLead;
  };

  // The anatomy cannot part frames that are a few degrees apart, so the likeliest that holds is taken.
  const auto chosen = std::find_if(trials.begin(), trials.end(), holds);
  finding.degrees = apart(trials.front());
  finding.lead = (chosen != trials.end() ? *chosen : best).OverRivals(trials);
  if (finding.lead < ClearLead || (chosen != trials.begin() && !rejected(trials.front())))
  {
    return finding;
  }
  finding.verdict = chosen == trials.begin() ? Verdict::Supported : Verdict::Contradicted;
  // A likelier mistake that neither holds nor is rejected leaves the repair in doubt.
  if (chosen != trials.end() && std::all_of(trials.begin(), chosen, rejected))
  {
    finding.supported = candidates[chosen - trials.begin()].name;
    finding.repair = TurnBetween(chosen->toRAS, componentsToRAS);
  }
  else
  {
    finding.supported = name + " turned by " + std::to_string(std::lround(finding.degrees)) + " degrees";
  }
  return finding;
}

double
Anatomy::Lead(const Matrix3 & toRAS, const Matrix3 & otherToRAS) const
{
  const std::vector<Vector3> directions = Directions(false);
  return Try(directions, toRAS).Over(Try(directions, otherToRAS));
}

std::optional<bool>
Anatomy::FavoursVTKOrder() const
{
  const std::vector<Candidate> candidates = UsualMistakes(m_Grid, Identity3, "");
  const auto                   bestOf = [&](bool swapped) {
    const std::vector<Vector3> directions = Directions(swapped);
    std::vector<Trial>         trials;
    for (const Candidate & candidate : candidates)
    {
      trials.push_back(Try(directions, candidate.toRAS));
    }
    const Trial & best = *std::max_element(trials.begin(), trials.end());
    return std::pair(best, best.OverRivals(trials) >= ClearLead);
  };
  const auto [diagonal, diagonalIsClear] = bestOf(false);
  const auto [vtk, vtkIsClear] = bestOf(true);
  return diagonalIsClear || vtkIsClear ? std::optional(vtkIsClear && vtk.Over(diagonal) >= ClearLead) : std::nullopt;
}

SliceSource
Unmasked(const SliceSource & read)
{
  return [read](Span slices) { return TensorInput{ read(slices).tensors, {} }; };
}

FrameFinding
CheckFrame(const Grid &        grid,
           const SliceSource & read,
           const Execution &   execution,
           const Matrix3 &     componentsToRAS,
           const std::string & name)
{
  return AskAnatomy(
    grid,
    read,
    execution,
    [&](const Anatomy & anatomy) { return anatomy.Check(componentsToRAS, name); },
    [](const FrameFinding & finding) { return finding.verdict == Verdict::CannotTell; });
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
                 repair ? "give {frame auto} to take that, or name the frame to keep it" : UnrepairedRemedy };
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
  if (!repair)
  {
    throw Refusal({ "frame",
                    subject + ": the fibres follow their tracts in the frame " + supported +
                      ", which no reflection or swap of axes surely explains",
                    UnrepairedRemedy });
  }
  return *repair;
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
  if (tortoise)
  {
    // Release 1.0 wrote MRtrix's layout under any name and in any unit, with the description that it had read.
    const auto   ask = [&](const Anatomy & anatomy) { return anatomy.Lead(FrameToRAS(Frame::Voxel, grid), Identity3); };
    const double lead = AskAnatomy(grid, diagonal, execution, ask, [](double found) { return found == 0; });
    layout.fromTORTOISE = std::abs(lead) >= ClearLead / 2 ? lead > 0 : layout.description.empty();
  }
  else if (AskAnatomy(grid, diagonal, execution, std::mem_fn(&Anatomy::FavoursVTKOrder), [](auto found) {
             return !found;
           }) == true)
  {
    verdict.order = Order::VTK;
    verdict.basis = Basis::Detected;
  }
}

} // namespace jdti::core
