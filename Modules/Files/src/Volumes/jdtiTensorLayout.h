#ifndef jdtiTensorLayout_h
#define jdtiTensorLayout_h

#include "jdtiGrid.h"
#include "jdtiOrder.h"
#include "Bytes/jdtiStoredArray.h"

// Tensors stored in more than six components: Teem's 7 (confidence first), Camino's 8 (exit code and ln S0 first), and
// the 9 of a whole matrix.
namespace jdti::core
{

/** Where xx xy xz yy yz zz lie among the stored components. */
std::vector<int>
TensorPlaces(int storedComponents, Order order);

/** Every stored component, with marked background made zero and whole matrices made symmetric. */
ConstVolumeView
ReadTensors(StoredArray & array, Span slices, ScalarType type);

/** Fills the components that are not among the six, with 0 for ln S0. */
void
CompleteTensors(const VolumeView & stored, const Execution & execution);

/** Gives each voxel the mean ln S0 of its block of the input, if the output's grid is the input's or blocks of it. */
void
CarryLogSignal(StoredArray & input, const Grid & inputGrid, const VolumeView & stored, const Grid & grid);

} // namespace jdti::core

#endif
