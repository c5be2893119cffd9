#ifndef itkJeffreysImageFilterBase_hxx
#define itkJeffreysImageFilterBase_hxx

#include "itkJeffreysImageFilterBase.h"

namespace itk
{

template <typename TImage, typename TMaskImage>
JeffreysImageFilterBase<TImage, TMaskImage>::JeffreysImageFilterBase()
{
  this->AddOptionalInputName("MaskImage");
  this->DynamicMultiThreadingOn();
}

template <typename TImage, typename TMaskImage>
jdti::core::Limits
JeffreysImageFilterBase<TImage, TMaskImage>::Survey(const jdti::core::TensorInput & input,
                                                    std::optional<double>           given) const
{
  using namespace jdti::core;
  const Tissue tissue(this->SeesWholeInput() ? TensorSample(input) : TensorSample());
  for (const Advice & doubt : tissue.Doubts(tissue.LimitsFor(given), static_cast<bool>(input.mask)))
  {
    Warn(*this, doubt);
  }
  return tissue.LimitsFor(given);
}

template <typename TImage, typename TMaskImage>
jdti::core::Execution
JeffreysImageFilterBase<TImage, TMaskImage>::KernelExecution() const
{
  return { jdti::core::ThreadCountOf(*this), [this](double) { jdti::core::CheckAbort(*this); } };
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  if (!m_AutomaticFloor && !(m_Floor >= 0 && std::isfinite(m_Floor)))
  {
    itkExceptionMacro(<< "Floor is " << m_Floor << "; it must be finite and not negative");
  }
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::VerifyInputInformation() const
{
  for (const auto & name : this->GetInputNames())
  {
    const auto * image = dynamic_cast<const ImageBase<ImageDimension> *>(this->ProcessObject::GetInput(name));
    jdti::core::RequireSameGrid(*this, *this->GetInput(), image, name);
  }
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::GenerateOutputInformation()
{
  using namespace jdti::core;
  Superclass::GenerateOutputInformation();
  SetFrameOf(*this->GetOutput(), FrameOf(this->GetInput()), ComponentsToRAS(*this->GetInput()));
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::GenerateInputRequestedRegion()
{
  const TImage &  output = *this->GetOutput();
  jdti::core::Box needed = jdti::core::WholeBox(jdti::core::GridOf(*this->GetInput()).size);
  if (!this->NeedsWholeInput())
  {
    needed = this->Reach(jdti::core::BoxOf(output.GetRequestedRegion(), output));
  }
  for (const auto & input : this->GetInputs())
  {
    if (auto * image = dynamic_cast<ImageBase<ImageDimension> *>(input.GetPointer()))
    {
      image->SetRequestedRegion(jdti::core::RegionOf(needed, *image));
    }
  }
  jdti::core::RequestMask(this->GetMaskImage(), jdti::core::GridOf(*this->GetInput()), needed);
}

template <typename TImage, typename TMaskImage>
bool
JeffreysImageFilterBase<TImage, TMaskImage>::ChangedSince(const TimeStamp & time)
{
  const auto changed = [&time](const DataObject * data) {
    return data != nullptr && std::max(data->GetMTime(), data->GetUpdateMTime()) > time.GetMTime();
  };
  const auto inputs = this->GetInputs();
  return this->GetMTime() > time.GetMTime() || std::any_of(inputs.begin(), inputs.end(), changed);
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::GenerateData()
{
  using namespace jdti::core;
  TImage & output = *this->GetOutput();
  ReserveUntouched(output);
  this->AllocateOutputs();

  m_Counts = {};
  // The pieces of a streamed update share one survey.
  const bool fresh = this->ChangedSince(m_FloorTime);
  m_Input = { ViewOf(*this->GetInput()), MaskOfFilter(*this, fresh) };
  WithITKErrors(*this, [&] {
    if (fresh)
    {
      m_Limits = this->Survey(m_Input, m_AutomaticFloor ? std::nullopt : std::optional(m_Floor));
      m_FloorTime.Modified();
    }
    m_Input.limits = m_Limits;
    this->BeforeThreadedGenerateData();
    RunTiles(*this,
             this->Tiles(BoxOf(output.GetRequestedRegion(), output), ThreadCountOf(*this)),
             [&](const Box & tile) { this->DynamicThreadedGenerateData(RegionOf(tile, output)); });
    this->AfterThreadedGenerateData();
  });
  m_Input = {};
  if (output.GetBufferedRegion() == output.GetLargestPossibleRegion() && !HasForeground(ViewOf(output)))
  {
    Warn(*this, EmptyResult(this->GetMaskImage() != nullptr, this->HasInput("Transform")).About("the output"));
  }
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::DynamicThreadedGenerateData(const RegionType & region)
{
  const auto            counts = this->ComputeTile(m_Input, jdti::core::BoxOf(region, *this->GetOutput()));
  const std::lock_guard lock(m_CountsMutex);
  m_Counts += counts;
}

template <typename TImage, typename TMaskImage>
void
JeffreysImageFilterBase<TImage, TMaskImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "AutomaticFloor: " << (m_AutomaticFloor ? "On (needs the whole input; set a floor to stream)" : "Off")
     << '\n';
  os << indent << "Floor: " << m_Floor << '\n';
  os << indent << "AppliedFloor: " << m_Limits.floor << '\n';
  os << indent << "NumberOfNonFiniteVoxels: " << m_Counts.nonFinite << '\n';
  os << indent << "NumberOfRaisedVoxels: " << m_Counts.raised << '\n';
  os << indent << "NumberOfWildVoxels: " << m_Counts.wild << '\n';
}

} // namespace itk

#endif
