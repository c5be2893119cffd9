// Centres of small sets: normals, categoricals, and a family that the library does not supply.
#include "jdtiCategorical.h"
#include "jdtiNormal.h"
#include "jdtiOneParameterFamily.h"

#include <iostream>

int
main()
{
  const Eigen::IOFormat inRow(4, Eigen::DontAlignCols, " ", "; ", "", "", "[", "]");

  // Two estimates of one position, each sure of another coordinate.
  const std::vector<jdti::Normal> estimates{ { Eigen::Vector2d(0, 0), Eigen::Vector2d(0.1, 2).asDiagonal() },
                                             { Eigen::Vector2d(2, 1), Eigen::Vector2d(3, 0.2).asDiagonal() } };
  for (const auto & [name, center] : { std::pair("jeffreys", jdti::JeffreysCentroid(estimates)),
                                       std::pair("jfr", jdti::JeffreysFisherRaoCenter(estimates)),
                                       std::pair("gauss-bregman", jdti::GaussBregmanCenter(estimates)),
                                       std::pair("calvo-oller", jdti::CalvoOllerCenter(estimates)) })
  {
    std::cout << "normals, " << name << ": mean " << center.mean.format(inRow) << ", covariance "
              << center.covariance.format(inRow) << '\n';
  }

  const std::vector<jdti::Categorical> votes{ { Eigen::Vector3d(1, 1, 1) }, { Eigen::Vector3d(18, 1, 1) } };
  std::cout << "categoricals, jeffreys: " << jdti::JeffreysCentroid(votes).probabilities.format(inRow) << '\n';

  // Geometric laws, by their mean m: theta = log(m / (1 + m)), and the arc length is 2 asinh(sqrt(m)).
  jdti::OneParameterFamily geometric;
  geometric.natural = { [](double m) { return -std::log1p(1 / m); },
                        [](double theta) { return 1 / std::expm1(-theta); } };
  geometric.moment = { [](double m) { return m; }, [](double eta) { return eta; } };
  geometric.arcLength = { [](double m) { return 2 * std::asinh(std::sqrt(m)); },
                          [](double h) { return std::pow(std::sinh(h / 2), 2); } };
  geometric.lowerBound = 0;
  std::cout << "geometric laws, gauss-bregman: " << jdti::GaussBregmanCenter(geometric, { 1, 20 }, { 3, 1 }) << '\n'
            << "geometric laws, jfr: " << jdti::JeffreysFisherRaoCenter(geometric, { 1, 20 }, { 3, 1 }) << '\n';
}
