#ifndef NormalCases_h
#define NormalCases_h

#include "jdtiNormal.h"

#include <string>
#include <vector>

namespace jdti::testing
{

inline Normal
MakeNormal(const std::vector<double> & mean, const std::vector<double> & upperTriangle)
{
  const auto size = static_cast<Eigen::Index>(mean.size());
  Normal     normal{ Eigen::Map<const Eigen::VectorXd>(mean.data(), size), Eigen::MatrixXd(size, size) };
  auto       entry = upperTriangle.begin();
  for (Eigen::Index i = 0; i < size; ++i)
  {
    for (Eigen::Index j = i; j < size; ++j)
    {
      normal.covariance(i, j) = normal.covariance(j, i) = *entry++;
    }
  }
  return normal;
}

struct NormalCase
{
  std::string         name;
  std::vector<Normal> normals;
  std::vector<double> weights;
  Normal              natural;
  Normal              moment;
  Normal              jeffreys;
  Normal              fisherRao;
  Normal              gaussBregman;
};

/** To 12 decimals. test_normal_cases.py checks each against its definition, with no code of this library. */
inline std::vector<NormalCase>
NormalCases()
{
  return {
    { "1d-equal-variance",
      { MakeNormal({ 0 }, { 1 }), MakeNormal({ 2 }, { 1 }) },
      { 0.5, 0.5 },
      MakeNormal({ 1 }, { 1 }),
      MakeNormal({ 1 }, { 2 }),
      MakeNormal({ 1 }, { 1.414213562373 }),
      MakeNormal({ 1 }, { 1.414213562373 }),
      MakeNormal({ 1 }, { 1.414213562373 }) },
    { "1d-shifted",
      { MakeNormal({ 10 }, { 1 }), MakeNormal({ 12 }, { 1 }) },
      { 0.5, 0.5 },
      MakeNormal({ 11 }, { 1 }),
      MakeNormal({ 11 }, { 2 }),
      MakeNormal({ 11 }, { 1.414213562373 }),
      MakeNormal({ 11 }, { 1.414213562373 }),
      MakeNormal({ 11 }, { 1.414213562373 }) },
    { "2d",
      { MakeNormal({ 0, 0 }, { 1, 0.3, 0.5 }), MakeNormal({ 2, 1 }, { 0.4, -0.2, 2 }) },
      { 0.5, 0.5 },
      MakeNormal({ 1.507163323782, 0.593123209169 }, { 0.529512893983, 0.083667621777, 0.687679083095 }),
      MakeNormal({ 1, 0.5 }, { 1.7, 0.55, 1.5 }),
      MakeNormal({ 1.328377438803, 0.571843106684 }, { 0.975264656146, 0.242456391046, 1.007997204692 }),
      MakeNormal({ 1.32476412568, 0.571326678943 }, { 0.975071399758, 0.242442785656, 1.007997781934 }),
      MakeNormal({ 1.325690815001, 0.571581128188 }, { 0.97467670856, 0.242383306349, 1.007989160549 }) },
    { "3d-same-mean",
      { MakeNormal({ 1, 2, 3 }, { 1.7, 0, 0, 0.3, 0, 0.3 }), MakeNormal({ 1, 2, 3 }, { 1, 0.7, 0, 1, 0, 0.3 }) },
      { 0.5, 0.5 },
      MakeNormal({ 1, 2, 3 }, { 0.911920529801, 0.23642384106, 0, 0.439072847682, 0, 0.3 }),
      MakeNormal({ 1, 2, 3 }, { 1.35, 0.35, 0, 0.65, 0, 0.3 }),
      MakeNormal({ 1, 2, 3 }, { 1.109546175349, 0.287660119535, 0, 0.534225936279, 0, 0.3 }),
      MakeNormal({ 1, 2, 3 }, { 1.109546175349, 0.287660119535, 0, 0.534225936279, 0, 0.3 }),
      MakeNormal({ 1, 2, 3 }, { 1.109546175349, 0.287660119535, 0, 0.534225936279, 0, 0.3 }) },
    { "3d-weighted",
      { MakeNormal({ 0, 0, 0 }, { 1.7, 0, 0, 0.3, 0, 0.2 }),
        MakeNormal({ 1, -1, 0.5 }, { 1, 0.6, 0.1, 1, 0, 0.4 }),
        MakeNormal({ -0.5, 2, 1 }, { 0.5, 0, -0.2, 2, 0.3, 0.9 }) },
      { 0.5, 0.3, 0.2 },
      MakeNormal({ 0.420777338763, -0.188911869906, 0.095672893955 },
                 { 0.846801723045, 0.116028058285, 0.003351162214, 0.460787941453, -0.003873495064, 0.282656902 }),
      MakeNormal({ 0.2, 0.1, 0.35 }, { 1.56, -0.34, -0.03, 1.94, 0.275, 0.5525 }),
      MakeNormal({ 0.341736999881, -0.113841125305, 0.193641637883 },
                 { 1.133315293284, -0.012046456768, -0.004276283895, 0.930932551853, 0.083961953836, 0.397279606445 }),
      MakeNormal({ 0.340224373456, -0.112211284298, 0.195493658769 },
                 { 1.133277912536, -0.012020152209, -0.004227682992, 0.930922233154, 0.083925744561, 0.397216912829 }),
      MakeNormal(
        { 0.340588513239, -0.112878275559, 0.195108301737 },
        { 1.133207700994, -0.011940700613, -0.004142418329, 0.930833825116, 0.083829215464, 0.397113296241 }) },
    { "3d-far",
      { MakeNormal({ 0, 0, 0 }, { 2, 0, 0, 0.3, 0, 0.1 }), MakeNormal({ 5, -3, 2 }, { 0.4, 0.3, 0, 1, 0.2, 1.5 }) },
      { 0.5, 0.5 },
      MakeNormal({ 4.949494949495, -0.939393939394, 0.164141414141 },
                 { 0.565656565657, 0.121212121212, -0.005050505051, 0.454545454545, 0.006060606061, 0.187247474747 }),
      MakeNormal({ 2.5, -1.5, 1 }, { 7.45, -3.6, 2.5, 2.9, -1.4, 1.8 }),
      MakeNormal({ 4.410240208307, -1.165299897796, 0.3663803912 },
                 { 2.346562639927, -0.236958515936, 0.094697218916, 0.985605438892, -0.256400210271, 0.607301585044 }),
      MakeNormal({ 4.0804070711, -1.298185840767, 0.493301031516 },
                 { 2.332845495045, -0.256592899467, 0.098498137968, 0.97563819429, -0.249746239997, 0.606572799223 }),
      MakeNormal(
        { 4.148597694502, -1.30832764319, 0.465849108814 },
        { 2.184405724591, -0.307802146618, 0.156164212406, 0.958760832318, -0.229217791264, 0.584110269173 }) },
  };
}

} // namespace jdti::testing

#endif
