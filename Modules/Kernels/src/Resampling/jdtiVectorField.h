#ifndef jdtiVectorField_h
#define jdtiVectorField_h

#include "jdtiTransformChain.h"

namespace jdti::core
{

/** Vectors at the nodes of a grid. Node n goes to ofVector(vector) + ofNode(n), unless its vector is a mark. */
struct NodeVectors
{
  /** Of 3 components. */
  ConstVolumeView vectors;
  AffineMap       ofVector;
  AffineMap       ofNode;
  /** A vector with a component that is not under this is a mark. */
  double mark = 0;
};

/** A field of displacements or positions. Sampling reads its nodes directly where they are the output's voxels. */
class VectorField : public Warp
{
public:
  virtual NodeVectors
  Nodes() const = 0;

  /** From points to the indices of nodes. */
  virtual AffineMap
  ToIndex() const = 0;
};

} // namespace jdti::core

#endif
