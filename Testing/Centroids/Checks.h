#ifndef Checks_h
#define Checks_h

#include "jdtiEigen.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

namespace jdti::testing
{

inline double
RelativeError(const Eigen::MatrixXd & actual, const Eigen::MatrixXd & expected)
{
  return (actual - expected).norm() / expected.norm();
}

template <typename TCall>
::testing::AssertionResult
Refuses(TCall call, const std::string & words)
{
  try
  {
    call();
  }
  catch (const std::invalid_argument & error)
  {
    return ::testing::AssertionResult(std::string(error.what()).find(words) != std::string::npos) << error.what();
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}

} // namespace jdti::testing

#endif
