#include "Options.h"
#include "jdtiPhantom.h"

namespace jdti::cli
{
namespace
{

class Phantom : public Command
{
public:
  Phantom()
    : Command("phantom", "Make a brain-like tensor volume with known truth")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("OUT", m_Output, "Noisy tensors, in mm^2/s on voxels of 2 mm: NIfTI, NRRD or MetaImage");
    usage.IntegerPerAxis("--size", "N", { 1, 32767 }, m_Size, "Voxels along each axis (default: 60,72,60)");
    usage.Number("--snr", "X", NotNegative, m_SNR, "Of unweighted white matter; 0 for no noise (default: 20)");
    usage.Integer("--seed", "N", NotNegative, m_Seed, "The same seed gives the same noise (default: 1)");
    usage.Text("--truth", "FILE", m_Truth, "Also write the tensors without noise");
    m_Run.Declare(usage);
    usage.Footer(
      "Curved and touching bundles, grey matter and fluid, in a background of zeros. The noise is that of a\n"
      "least-squares fit to a Rician scan of 30 directions at b = 1000 and 3 unweighted volumes.\n\n"
      "Example: jdti phantom noisy.nii.gz --snr 10 --truth truth.nii.gz");
  }

  void
  Run() override
  {
    core::Phantom phantom;
    std::copy(m_Size.begin(), m_Size.end(), phantom.size.begin());
    phantom.snr = m_SNR.value_or(phantom.snr);
    phantom.seed = m_Seed ? static_cast<std::uint64_t>(*m_Seed) : phantom.seed;
    if (phantom.snr > 0 && phantom.snr < core::Phantom::LowestSNR)
    {
      throw UsageError("--snr must be at least 0.001, or 0 for no noise");
    }
    if (!m_Truth.empty() && ResolvedPath(m_Truth) == ResolvedPath(m_Output))
    {
      throw UsageError("--truth names the same file as OUT; give it another name");
    }

    core::VolumeHeader header;
    header.grid = phantom.MakeGrid();
    core::VolumeWriter                noisy(m_Output, header, m_Run.Writing());
    std::optional<core::VolumeWriter> truth;
    if (!m_Truth.empty())
    {
      truth.emplace(m_Truth, header, m_Run.Writing());
      Draw(phantom.Truth(), *truth, m_Run.Execution().Part(0, 0.1));
    }
    Draw(phantom, noisy, m_Run.Execution().Part(truth ? 0.1 : 0, 1));
    noisy.Commit();
    if (truth)
    {
      truth->Commit();
    }
  }

private:
  static void
  Draw(const core::Phantom & phantom, core::VolumeWriter & writer, const core::Execution & execution)
  {
    const core::Index slices = phantom.size[2];
    const core::Index slicesAtOnce = std::max<core::Index>((1 << 20) / (phantom.size[0] * phantom.size[1]), 1);
    const auto        fraction = [&](core::Index z) { return static_cast<double>(z) / static_cast<double>(slices); };
    for (core::Index z = 0; z < slices; z += slicesAtOnce)
    {
      const core::Index      end = std::min(z + slicesAtOnce, slices);
      const core::VolumeView slab = writer.Buffer({ z, end });
      core::DrawPhantom(phantom, slab, execution.Part(fraction(z), fraction(end)));
      writer.Write(slab);
    }
  }

  std::string                 m_Output;
  std::string                 m_Truth;
  std::vector<std::int64_t>   m_Size;
  std::optional<double>       m_SNR;
  std::optional<std::int64_t> m_Seed;
  RunOptions                  m_Run;
};

} // namespace

std::unique_ptr<Command>
MakePhantom()
{
  return std::make_unique<Phantom>();
}

} // namespace jdti::cli
