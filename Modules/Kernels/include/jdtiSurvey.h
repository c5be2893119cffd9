#ifndef jdtiSurvey_h
#define jdtiSurvey_h

#include "jdtiMedian.h"
#include "jdtiOrder.h"
#include "jdtiScreening.h"

namespace jdti::core
{

// What must be known of a whole volume before any voxel is filtered. All of it comes from one sample.

/** Of xx xy xz yy yz zz. */
inline double
MeanDiffusivity(const std::array<double, 6> & tensor)
{
  return (tensor[0] + tensor[3] + tensor[5]) / 3;
}

/** Up to 2x2x2 neighbours, with six components each. Background is zero. */
struct Block
{
  std::array<std::array<double, 6>, 8> voxels{};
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

/** What a sample shows of the tissue in a volume. */
class Tissue
{
public:
  Tissue() = default;
  /** For a kind of voxel that is not diffusion, such as covariances, `plain` takes every voxel for tissue. */
  explicit Tissue(const TensorSample & sample, Order order = Order::Upper, bool plain = false);

  /** The median mean diffusivity; 0 where there is none. */
  double
  Diffusivity() const
  {
    return m_Diffusivities.Value();
  }

  /** A tenth of that: the sum of inverses is ruled by the smallest eigenvalue near a voxel, so that a much smaller
   * floor lets one bad fit darken its neighbours. It is lower where that would reshape slow tissue that lies in fluid.
   */
  double
  Floor() const;

  /** Pools the diffusivities of another volume, for one floor. */
  void
  Pool(const Tissue & other);

  /** What a user who filters with this floor should know. */
  std::vector<Advice>
  Doubts(double floor, bool masked) const;

  /** The share of the foreground that is not positive definite, or is badly conditioned. */
  double
  UnsoundShare() const
  {
    return m_UnsoundShare;
  }

private:
  struct Solid
  {
    double diffusivity;
    /** An eigenvalue that most of the block's tensors do not exceed with their smallest. */
    double smallest;
  };

  PositiveMedian     m_Diffusivities;
  double             m_Ceiling = 0;
  double             m_UnsoundShare = 0;
  std::vector<Solid> m_Solids;
};

/** For a whole image in memory. */
inline double
AutomaticFloor(const ConstVolumeView & tensors, const ConstVolumeView & mask = {})
{
  return Tissue(TensorSample({ tensors, mask })).Floor();
}

/** What to say of a result that is all background. */
Advice
EmptyResult(bool masked, bool resampled);

} // namespace jdti::core

#endif
