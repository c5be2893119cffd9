#ifndef jdtiEigen_h
#define jdtiEigen_h

// ITK bundles an Eigen under the system one's namespace and include guards, and mixing the two breaks the
// one-definition rule. So all code takes Eigen from here, and keeps to the 3.3 API.
#ifdef JDTI_WITHOUT_ITK
#  include <Eigen/Dense>
#else
#  include "itk_eigen.h"
#  include ITK_EIGEN(Dense)
#endif

#endif
