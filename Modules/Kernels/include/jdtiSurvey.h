#ifndef jdtiSurvey_h
#define jdtiSurvey_h

#include "jdtiMedian.h"
#include "jdtiOrder.h"
#include "jdtiScreening.h"
#include "jdtiTensor.h"

namespace jdti::core
{

// What must be known of a whole volume before any voxel is filtered. All of it comes from one sample.

/** Up to 2x2x2 neighbours, with six components each. Background is zero. */
struct Block
{
  std::array<Six, 8> voxels{};
  /** 8, or fewer in an image with an axis of one voxel. */
  int count = 8;
};

/** Whether a block of xx xy xz yy yz zz is tissue or fluid: every tensor is positive definite and well conditioned, and
 * their sizes are within a factor of 1.6. The noise that is fitted in air almost never passes. */
bool
IsTissue(const Block & block);

/** The blocks on a lattice that are not all background. A small volume is taken whole, and the lattice is made finer
 * where there is little foreground. The sample does not depend on how a volume is read or split. */
class TensorSample
{
public:
  TensorSample() = default;

  /** Of a region that begins at even indices, in an image of a size. `read` gives slices, with the 6 or 9 components as
   * they are stored. */
  TensorSample(const Index3 & imageSize, const Box & region, const std::function<TensorInput(Span)> & read);

  /** Of a whole image. */
  explicit TensorSample(const TensorInput & input)
    : TensorSample(SizeOf(input.tensors.box), input.tensors.box, [&input](Span) { return input; })
  {}

  /** Adds the sample of another region. */
  void
  Merge(const TensorSample & other);

  OrderEvidence
  Evidence() const;

  struct Entry
  {
    Block stored;
    /** The coarsest lattice that the block is on; 0 has every block. */
    int level = 0;
    int asymmetric = 0;
    int rotations = 0;

    Block
    In(Order order) const;
  };
  std::vector<Entry> entries;
  /** The lattice that was sampled. */
  int level = 0;

private:
  void
  Thin();
};

/** What a sample shows of the tissue in a volume. docs/mathematics.md gives the rules. */
class Tissue
{
public:
  Tissue() = default;
  explicit Tissue(const TensorSample & sample, Order order = Order::Upper);

  /** For covariances, of which none is air, fluid or a failed fit. */
  static Tissue
  OfCovariances(const TensorSample & sample, Order order = Order::Upper);

  /** The median mean diffusivity; 0 where there is none. */
  double
  Diffusivity() const
  {
    return m_Median;
  }

  /** A tenth of that: the sum of inverses is ruled by the smallest eigenvalue near a voxel, so that a much smaller
   * floor lets one bad fit darken its neighbours. It is lower where the median is that of a fluid round the tissue. */
  double
  Floor() const;

  /** Those of a given floor; or else the automatic ones, which alone have a ceiling. */
  Limits
  LimitsFor(std::optional<double> givenFloor) const;

  /** For showing tensors as they are: no floor and no ceiling, but the same background as the automatic limits. */
  Limits
  BackgroundOnly() const;

  /** Pools the diffusivities of another volume, for one floor. */
  void
  Pool(const Tissue & other);

  /** What a user who filters with these limits should know. */
  std::vector<Advice>
  Doubts(const Limits & limits, bool masked) const;

  /** The share of the foreground that is not positive definite, or is badly conditioned. */
  double
  UnsoundShare() const
  {
    return ShareOfNoise(std::numeric_limits<double>::infinity());
  }

  /** A block that IsTissue(). */
  struct Solid
  {
    double diffusivity;
    /** An eigenvalue that three quarters of the block's tensors do not exceed with their smallest. */
    double smallest;
    /** Whether the mean of its tensors is as anisotropic as only tissue can be. */
    bool fibrous;
    /** Not spheres, as the values are that programs write for "nothing here". */
    bool shaped;
  };

private:
  /** The share of the foreground that is unsound, and has an eigenvalue no larger than the floor. */
  double
  ShareOfNoise(double floor) const;

  PositiveMedian     m_Diffusivities;
  double             m_Median = 0;
  std::vector<Solid> m_Solids;
  /** The highest median that can be the tissue's; 0 where there are too few solid blocks. */
  double m_Tissue = 0;
  double m_Ceiling = 0;
  /** The number of voxels in the sample's foreground, and the smallest eigenvalue of each that is unsound. */
  std::size_t         m_Foreground = 0;
  std::vector<double> m_Unsound;
  /** The voxels over the automatic ceiling. */
  std::size_t m_Wild = 0;
};

/** For a whole image in memory. */
inline Limits
AutomaticLimits(const ConstVolumeView & tensors, const ConstVolumeView & mask = {})
{
  return Tissue(TensorSample({ tensors, mask })).LimitsFor(std::nullopt);
}

/** What to say of a result that is all background. */
Advice
EmptyResult(bool masked, bool resampled);

} // namespace jdti::core

#endif
