#ifndef jdtiAnatomy_h
#define jdtiAnatomy_h

#include "jdtiFrame.h"
#include "jdtiLayout.h"
#include "jdtiSurvey.h"

namespace jdti::core
{

/** What the anatomy says of a frame. */
enum class Verdict
{
  Supported,
  Contradicted,
  CannotTell
};

template <>
struct Names<Verdict>
{
  static constexpr std::pair<Verdict, const char *> table[] = { { Verdict::Supported, "supported" },
                                                                { Verdict::Contradicted, "contradicted" },
                                                                { Verdict::CannotTell, "cannot tell" } };
};

struct FrameFinding
{
  Verdict verdict = Verdict::CannotTell;
  /** Unless it cannot tell: the frame that the components are in, in words such as "fsl with y reflected". */
  std::string supported;
  /** What takes them to the frame that was checked; nothing where no usual mistake explains the fibres. */
  std::optional<Matrix3> repair;
  /** The angle from the frame that was checked to the rotation that fits best. */
  double degrees = 0;
  /** By how many standard errors the frame that is supported beats the nearest of its rivals. */
  double lead = 0;

  /** For a frame that is contradicted. */
  std::optional<Advice>
  Doubt(const std::string & checked) const;

  /** For the automatic frame. Throws a Refusal that names the subject unless the frame that it gives is then
   * supported. */
  const Matrix3 &
  Repair(const std::string & subject) const;
};

/** Gives slices of a volume and its mask, on any thread. */
using SliceSource = std::function<TensorInput(Span)>;

/** The same without the mask. */
SliceSource
Unmasked(const SliceSource & read);

/** A frame is supported where no rotation of the fibres fits their tracts clearly better. The whole volume is asked
 * where the mask leaves too little. */
FrameFinding
CheckFrame(const Grid &        grid,
           const SliceSource & read,
           const Execution &   execution,
           const Matrix3 &     componentsToRAS,
           const std::string & name);

/** A sample of the fibres of a volume. They run along their own tracts: in the right frame, a step along the principal
 * direction meets a tensor of the same shape more often than in any other. */
class Anatomy
{
public:
  /** A fibre is taken only where the voxels two steps away differ from it in size by less than a factor. */
  Anatomy(const Grid & grid, const SliceSource & read, const Execution & execution, double sizeStep);

  /** Tries the frame against the usual mistakes, and against every rotation near the best of them. */
  FrameFinding
  Check(const Matrix3 & componentsToRAS, const std::string & name) const;

  /** By how many standard errors one frame beats another; 0 where they score alike. */
  double
  Lead(const Matrix3 & toRAS, const Matrix3 & otherToRAS) const;

  /** Whether tensors that were read in the diagonal order make clearly better tracts in VTK's; nothing where neither
   * order makes any. */
  std::optional<bool>
  FavoursVTKOrder() const;

  struct Fibre
  {
    /** xx xy xz yy yz zz of D / tr D - I / 3. */
    std::array<double, 6> shape;
    /** The product of that shape with those at the two ends of each offset, in a cube of 5x5x5. */
    std::array<float, 125> likeness;
    /** Fibres that lie together are not independent evidence. */
    Index patch;
  };

private:
  struct Trial;

  std::vector<Vector3>
  Directions(bool swapped) const;
  Trial
  Try(const std::vector<Vector3> & directions, const Matrix3 & toRAS) const;
  /** The best rotation near a trial. */
  Trial
  Refine(const std::vector<Vector3> & directions, Trial start) const;

  Grid m_Grid;
  /** Of a step, in the cube's units along each axis. */
  Vector3            m_Reach{};
  std::vector<Fibre> m_Fibres;
  /** What each patch would score if none of its fibres changed along their way, as shares of that sum. */
  std::vector<double> m_Shares;
  double              m_Perfect = 0;
};

/** MRtrix, TORTOISE and VTK all begin with xx yy zz. Where a file does not say whose it is, its name, unit and anatomy
 * do. `stored` gives the components as they lie. */
void
SettleDiagonalOrder(OrderVerdict &       verdict,
                    Layout &             layout,
                    const TensorSample & sample,
                    const Grid &         grid,
                    const SliceSource &  stored,
                    const Execution &    execution);

} // namespace jdti::core

#endif
