#ifndef jdtiChainOfTransform_h
#define jdtiChainOfTransform_h

#include "itkTransform.h"
#include "jdtiTransformChain.h"

namespace jdti::core
{

/** Any ITK transform, as the kernels take it. Its parameters must not change while the chain is in use. Null is the
 * identity. */
TransformChain
ChainOf(const itk::Transform<double, 3, 3> * transform);

/** A 2D transform leaves the third axis alone. */
TransformChain
ChainOf(const itk::Transform<double, 2, 2> * transform);

/** A chain as an ITK transform with no parameters, from which ChainOf takes it back. */
itk::Transform<double, 3, 3>::ConstPointer
TransformOf(TransformChain chain);

} // namespace jdti::core

#endif
