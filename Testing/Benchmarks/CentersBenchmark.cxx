// Prints, as Markdown, the two tables of F. Nielsen, "Fast proxy centers for Jeffreys centroids" (2024), a like one for
// normals, and the time of each centre on images. Arguments choose among them: random, corner, normals, images.
#include "RandomSets.h"
#include "VoxelValues.h"
#include "jdtiNeighborhoodCenters.h"

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <map>

namespace
{
using namespace jdti;
using namespace jdti::core;
using namespace jdti::testing;

std::atomic<long long> allocations{ 0 };

/** The least processor time of three runs. */
double
Seconds(const std::function<void()> & work)
{
  double least = INFINITY;
  for (int run = 0; run < 3; ++run)
  {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

template <typename TMember>
using Sets = std::vector<std::vector<TMember>>;

template <typename TMember>
struct Trial
{
  template <typename TCenterOf>
  Trial(const Sets<TMember> & sets, TCenterOf centerOf)
    : centers(sets.size())
    , microseconds(1e6 / static_cast<double>(sets.size()) *
                   Seconds([&] { std::transform(sets.begin(), sets.end(), centers.begin(), centerOf); }))
  {}

  std::vector<TMember> centers;
  double               microseconds;
};

struct Statistic
{
  double mean = 0;
  double largest = 0;
};

Statistic
Over(std::size_t count, const std::function<double(std::size_t)> & valueOf)
{
  Statistic statistic;
  for (std::size_t i = 0; i < count; ++i)
  {
    const double value = valueOf(i);
    statistic.mean += value / static_cast<double>(count);
    statistic.largest = std::max(statistic.largest, value);
  }
  return statistic;
}

/** The summed divergence over that of the Jeffreys centroid, minus one. */
template <typename TMember>
Statistic
ExcessLoss(const Sets<TMember> & sets, const Trial<TMember> & trial, const Trial<TMember> & exact)
{
  return Over(sets.size(), [&](std::size_t i) {
    double loss = 0;
    double least = 0;
    for (const TMember & member : sets[i])
    {
      loss += JeffreysDivergence(member, trial.centers[i]);
      least += JeffreysDivergence(member, exact.centers[i]);
    }
    return loss / least - 1;
  });
}

Statistic
TotalVariation(const Trial<Categorical> & trial, const Trial<Categorical> & exact)
{
  return Over(trial.centers.size(), [&](std::size_t i) {
    return (trial.centers[i].probabilities - exact.centers[i].probabilities).lpNorm<1>() / 2;
  });
}

struct CategoricalTrials
{
  explicit CategoricalTrials(const Sets<Categorical> & sets)
    : exact(sets, [](const auto & set) { return JeffreysCentroid(set); })
    , fisherRao(sets, [](const auto & set) { return JeffreysFisherRaoCenter(set); })
    , gaussBregman(sets, [](const auto & set) { return GaussBregmanCenter(set, {}, Stopping::AtTolerance(1e-8)); })
  {}

  Trial<Categorical> exact;
  Trial<Categorical> fisherRao;
  Trial<Categorical> gaussBregman;
};

/** The arithmetic iterate after some rounds, which is what the paper's Gauss-Bregman columns show. */
Trial<Categorical>
EarlyIterate(const Sets<Categorical> & sets, int rounds)
{
  return { sets, [rounds](const auto & set) {
            auto pair = ComputeSidedCentroids(CategoricalFamily(), set);
            for (int round = 0; round < rounds; ++round)
            {
              pair = ComputeSidedCentroids(CategoricalFamily(), { pair.natural, pair.moment });
            }
            return pair.moment;
          } };
}

void
PrintRandomHistograms()
{
  std::puts("10,000 random pairs of histograms; mean / largest\n\n"
            "| Bins | JFR excess | JFR variation | GB excess | GB variation | Jeffreys us | JFR us | GB us |\n"
            "|---|---|---|---|---|---|---|---|");
  RandomSets random(1);
  for (int bins = 2; bins <= 256; bins *= 2)
  {
    Sets<Categorical> sets(10000);
    std::generate(sets.begin(), sets.end(), [&] {
      return std::vector{ random.Histogram(bins), random.Histogram(bins) };
    });
    const CategoricalTrials trials(sets);
    std::printf("| %d |", bins);
    for (const auto * trial : { &trials.fisherRao, &trials.gaussBregman })
    {
      for (const Statistic & error : { ExcessLoss(sets, *trial, trials.exact), TotalVariation(*trial, trials.exact) })
      {
        std::printf(" %.1e / %.1e |", error.mean, error.largest);
      }
    }
    std::printf(" %.2f | %.2f | %.2f |\n",
                trials.exact.microseconds,
                trials.fisherRao.microseconds,
                trials.gaussBregman.microseconds);
  }
}

void
PrintTowardsACorner()
{
  std::puts("(1/3, 1/3, 1/3) and (1 - a, a/2, a/2); excess / variation\n\n"
            "| a | JFR | GB | GB cut short | Jeffreys us | JFR us | GB us |\n|---|---|---|---|---|---|---|");
  for (int exponent = 1; exponent <= 16; ++exponent)
  {
    const double            a = std::pow(10.0, -exponent);
    const Sets<Categorical> sets(2000,
                                 { { Eigen::Vector3d::Constant(1.0 / 3) }, { Eigen::Vector3d(1 - a, a / 2, a / 2) } });
    const CategoricalTrials trials(sets);
    std::printf("| 1e-%d |", exponent);
    for (const auto & trial : { trials.fisherRao, trials.gaussBregman, EarlyIterate(sets, exponent <= 4 ? 1 : 2) })
    {
      std::printf(
        " %.3e / %.3e |", ExcessLoss(sets, trial, trials.exact).mean, TotalVariation(trial, trials.exact).mean);
    }
    std::printf(" %.2f | %.2f | %.2f |\n",
                trials.exact.microseconds,
                trials.fisherRao.microseconds,
                trials.gaussBregman.microseconds);
  }
}

void
PrintNormals()
{
  std::puts("500 random pairs of normals, condition number 10; mean excess / largest excess, and time\n\n"
            "| Dimension | Distance | JFR | GB | Calvo-Oller | Jeffreys us | JFR us | GB us | Calvo-Oller us |\n"
            "|---|---|---|---|---|---|---|---|---|");
  RandomSets random(2);
  for (const auto & [size, distance] :
       { std::pair(1, 3), { 2, 3 }, { 3, 1 }, { 3, 3 }, { 3, 10 }, { 3, 30 }, { 8, 3 }, { 16, 3 } })
  {
    Sets<Normal> sets(500);
    for (auto & set : sets)
    {
      set = { random.NormalAt(size, 10, 0), random.NormalAt(size, 10, distance) };
    }
    const Trial<Normal> exact(sets, [](const auto & set) { return JeffreysCentroid(set); });
    const Trial<Normal> others[] = { { sets, [](const auto & set) { return JeffreysFisherRaoCenter(set); } },
                                     { sets, [](const auto & set) { return GaussBregmanCenter(set); } },
                                     { sets, [](const auto & set) { return CalvoOllerCenter(set); } } };
    std::printf("| %d | %d |", size, distance);
    for (const auto & trial : others)
    {
      const Statistic excess = ExcessLoss(sets, trial, exact);
      std::printf(" %.1e / %.1e |", excess.mean, excess.largest);
    }
    std::printf(" %.0f | %.0f | %.0f | %.0f |\n",
                exact.microseconds,
                others[0].microseconds,
                others[1].microseconds,
                others[2].microseconds);
  }
}

void
PrintImages()
{
  constexpr Index3     size{ 100, 100, 100 };
  constexpr ScalarType type = ScalarType::Float32;
  const Neighborhood   weights = GaussianNeighborhood(size, { 1, 1, 1 }, { 1, 1, 1 });
  const Box            box = WholeBox(size);
  const Execution      oneThread{ 1, {} };
  RandomTensors        random(3);
  const TensorInput    tensors{ MakeField(size, type, [&](const Index3 &) { return random.Next(); }), {}, 7e-5 };
  const NormalOutput   output{ AllocateVolume(type, box, 6, Packing::Interleaved),
                             AllocateVolume(type, box, 3, Packing::Planar) };

  const double baseline = Seconds([&] { TensorCenters(tensors, weights, output.covariances, box, oneThread); });
  std::printf(
    "Smoothing 100 x 100 x 100 float voxels, sigma 1 voxel, one thread, %s; tensors under the Jeffreys centroid "
    "take %.1f ms\n\n| Voxels | Centre | ms | Times the tensor filter | Unconverged | Allocations "
    "|\n|---|---|---|---|---|---|\n",
    NameOf(ActiveInstructionSet()).c_str(),
    1e3 * baseline);
  const auto rows =
    [&](const std::string & kind, Center first, Center last, const std::function<ScreenCounts(Center)> & run) {
      for (int i = static_cast<int>(first); i <= static_cast<int>(last); ++i)
      {
        ScreenCounts counts;
        const double seconds = Seconds([&] {
          allocations = 0;
          counts = run(static_cast<Center>(i));
        });
        std::printf("| %s | %s | %.0f | %.1f | %lld | %lld |\n",
                    kind.c_str(),
                    CenterNames()[i].c_str(),
                    1e3 * seconds,
                    seconds / baseline,
                    static_cast<long long>(counts.unconverged),
                    allocations.load());
      }
    };
  rows("tensors", Center::LogEuclidean, Center::Euclidean, [&](Center center) {
    return TensorCenters(tensors, weights, output.covariances, box, oneThread, center);
  });
  for (const int spread : { 1, 10 })
  {
    // The covariances have standard deviations near 0.025.
    const VolumeView means = MakeChannels(
      size, type, 3, [&](const Index3 &) -> Eigen::Vector3d { return 0.025 * spread * random.Rotation().col(0); });
    rows("normals, means scattered by " + std::to_string(spread) + " sd",
         Center::Jeffreys,
         Center::CalvoOller,
         [&](Center center) {
           return NormalCenters({ tensors, means }, weights, output, box, oneThread, center);
         });
  }
  RandomSets       histograms(4);
  const VolumeView classes =
    MakeChannels(size, type, 3, [&](const Index3 &) { return histograms.Histogram(3).probabilities; });
  rows("3 classes", Center::Jeffreys, Center::GaussBregman, [&](Center center) -> ScreenCounts {
    return ProbabilityCenters({ classes, {} }, weights, output.means, box, oneThread, center);
  });
}

} // namespace

// Counts allocations. Inlined, the pair would look mismatched to GCC.
[[gnu::noinline]] void *
operator new(std::size_t bytes)
{
  ++allocations;
  void * memory = std::malloc(std::max<std::size_t>(bytes, 1));
  return memory != nullptr ? memory : throw std::bad_alloc();
}

[[gnu::noinline]] void
operator delete(void * memory) noexcept
{
  std::free(memory);
}

[[gnu::noinline]] void
operator delete(void * memory, std::size_t) noexcept
{
  std::free(memory);
}

int
main(int argc, char ** argv)
{
  const std::map<std::string, void (*)()> tables{ { "random", PrintRandomHistograms },
                                                  { "corner", PrintTowardsACorner },
                                                  { "normals", PrintNormals },
                                                  { "images", PrintImages } };
  std::vector<std::string>                names(argv + 1, argv + argc);
  for (const std::string & name :
       names.empty() ? std::vector<std::string>{ "random", "corner", "normals", "images" } : names)
  {
    if (tables.count(name) == 0)
    {
      std::fputs("usage: CentersBenchmark [random] [corner] [normals] [images]\n", stderr);
      return 2;
    }
    tables.at(name)();
    std::puts("");
  }
}
