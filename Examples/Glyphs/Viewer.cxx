// jdti-viewer: the half of `jdti view` and `jdti glyphs` that needs VTK.
#include "Controls.h"
#include "Display.h"
#include "GlyphCommands.h"
#include "GlyphFile.h"
#include "TensorSource.h"
#include "Window.h"
#include "jdtiFile.h"
#include "jdtiMeasureMaps.h"

#include <filesystem>

namespace jdti::viewer
{
namespace
{

using namespace cli;
using namespace core;

template <typename TEnum>
TEnum
Named(const std::vector<std::string> & names, const std::string & name)
{
  return static_cast<TEnum>(std::find(names.begin(), names.end(), name) - names.begin());
}

void
RequireEnding(const std::string & path, const std::string & ending)
{
  if (!HasEnding(path, ending))
  {
    throw UsageError(path + ": the name must end in " + ending);
  }
}

void
Commit(PendingFile & file, const std::string & bytes)
{
  file.Contents().Write(0, bytes.data(), static_cast<Index>(bytes.size()));
  file.Commit();
}

/** Turns the options that the two commands share into what is drawn. */
template <typename TCommand>
class Loading : public TCommand
{
protected:
  /** The first file sets the region for a second. */
  Subject
  Load(const std::string & path, const Subject * first = nullptr)
  {
    VolumeReader reader(path, this->m_Layout.Reading(this->m_Run));
    const Grid & grid = reader.Header().grid;
    const Box    whole = WholeBox(grid.size);
    Subject      subject{ std::filesystem::path(path).filename(),
                     { { reader.Read(whole[2]), {} }, grid, reader.Header().componentsToRAS },
                     whole,
                     {} };
    m_Notes.push_back(reader.Summary());
    if (!this->m_Mask.empty() && first != nullptr && !SameGrid(grid, first->field.grid))
    {
      m_Notes.push_back(path + ": is on another grid than the mask, and is shown whole");
    }
    else if (!this->m_Mask.empty())
    {
      ReadOptions reading;
      reading.content = Content::Mask;
      subject.field.input.mask = OpenOnGrid(this->m_Mask, reading, grid, path)->Read(whole[2]);
    }

    const Execution execution{ this->m_Run.Execution().threads, {} };
    subject.survey = Survey(subject.field, whole, execution);
    if (!this->m_Region.empty())
    {
      // The size stays that of the whole volume, so that pictures of its parts can be compared.
      const double diffusivity = subject.survey.diffusivity;
      subject.region = first != nullptr ? MatchingBox(grid, first->field.grid, first->region) : Region(grid);
      subject.survey = Survey(subject.field, subject.region, execution);
      subject.survey.diffusivity = diffusivity;
    }
    if (subject.survey.shown == 0 && first == nullptr)
    {
      throw std::runtime_error(path + ": has only background" + (this->m_Region.empty() ? "" : " in that --region") +
                               (this->m_Mask.empty() ? "" : " inside the mask") + ", so there is nothing to draw");
    }
    return subject;
  }

  Settings
  SettingsFor(const Subject & subject) const
  {
    Settings settings;
    settings.style = { Named<GlyphShape>(ShapeNames, this->m_Shape),
                       this->m_Color == "direction" ? Measure::ColorFA : MeasureFromName(this->m_Color),
                       this->m_GlyphSize.value_or(1),
                       this->m_MinimumFA.value_or(0) };
    settings.focus = subject.survey.center;
    // A single slice is seen face on, whichever way it lies.
    for (const Plane plane : { Plane::Sagittal, Plane::Coronal, Plane::Axial })
    {
      settings.plane = subject.region[SliceAxes(subject.field.grid, plane).across].Size() == 1 ? plane : settings.plane;
    }
    settings.plane = this->m_Plane.empty() ? settings.plane : Named<Plane>(PlaneNames, this->m_Plane);

    const int axis = SliceAxes(subject.field.grid, settings.plane).across;
    settings.focus[axis] = this->m_Slice.value_or(settings.focus[axis]);
    if (const Span slices = subject.region[axis]; !slices.Contains(settings.focus[axis]))
    {
      throw UsageError("--slice is " + std::to_string(settings.focus[axis]) + "; the " +
                       PlaneNames[static_cast<int>(settings.plane)] + " slices go from " +
                       std::to_string(slices.begin) + " to " + std::to_string(slices.end - 1));
    }
    return settings;
  }

  /** Late, so that a failure is the one line on standard error. */
  void
  PrintNotes() const
  {
    for (const std::string & note : m_Notes)
    {
      this->m_Run.Note(note);
    }
  }

  std::vector<std::string> m_Notes;

private:
  Box
  Region(const Grid & grid) const
  {
    const std::vector<double> & ends = this->m_Region;
    Box                         box{};
    for (std::size_t axis = 0; axis < 3 && ends.size() == 6; ++axis)
    {
      box[axis] = { static_cast<Index>(ends[2 * axis]), static_cast<Index>(ends[2 * axis + 1]) + 1 };
    }
    box = Intersection(box, WholeBox(grid.size));
    if (VoxelCount(box) == 0 ||
        std::any_of(ends.begin(), ends.end(), [](double end) { return end != std::floor(end); }))
    {
      throw UsageError("--region takes the first and last voxel along each axis; the whole volume is 0," +
                       std::to_string(grid.size[0] - 1) + ",0," + std::to_string(grid.size[1] - 1) + ",0," +
                       std::to_string(grid.size[2] - 1));
    }
    return box;
  }
};

class View : public Loading<ViewCommand>
{
public:
  void
  Run() override
  {
    const std::array<int, 2>   size = Size();
    std::optional<PendingFile> picture;
    if (!m_Screenshot.empty())
    {
      RequireEnding(m_Screenshot, ".png");
      picture.emplace(m_Screenshot, m_Run.Writing().overwrite);
    }
    const std::vector<Subject> subjects = LoadAll();
    const Settings             settings = SettingsFor(subjects.front());

    const UsableDisplay display(picture.has_value());
    Window              window(subjects, settings, size, !picture);
    if (picture)
    {
      Commit(*picture, window.Picture());
    }
    PrintNotes();
    if (!picture)
    {
      Interact(window);
    }
  }

private:
  std::vector<Subject>
  LoadAll()
  {
    Subject first = Load(m_Input);
    if (m_SecondInput.empty())
    {
      return { first };
    }
    Subject second = Load(m_SecondInput, &first);
    if (first.title == second.title)
    {
      first.title = m_Input;
      second.title = m_SecondInput;
    }
    if (second.survey.shown > 0 &&
        std::abs(std::log(second.survey.diffusivity / first.survey.diffusivity)) > std::log(30))
    {
      m_Notes.push_back(m_SecondInput + ": seems to be in another unit than " + m_Input +
                        ", whose scale it is drawn at; see 'jdti convert --scale'");
    }
    return { first, second };
  }

  std::array<int, 2>
  Size() const
  {
    if (m_Size.empty())
    {
      return {};
    }
    const auto fits = [](double pixels) { return pixels >= 64 && pixels <= 8000; };
    if (m_Size.size() != 2 || !fits(m_Size[0]) || !fits(m_Size[1]))
    {
      throw UsageError(
        "--size takes a width and a height, each from 64 to 8000 pixels; for the glyphs, give --glyph-size");
    }
    return { static_cast<int>(m_Size[0]), static_cast<int>(m_Size[1]) };
  }
};

class Glyphs : public Loading<GlyphsCommand>
{
public:
  void
  Run() override
  {
    RequireEnding(m_Output, ".vtp");
    PendingFile     output(m_Output, m_Run.Writing().overwrite);
    const Subject   subject = Load(m_Input);
    const Settings  settings = SettingsFor(subject);
    const GlyphFile file(subject, Parts(subject, settings), settings.style, m_Space == "ras", m_Points);
    Commit(output, file.bytes);
    m_Notes.push_back(std::to_string(file.glyphs) + " glyphs, in " + (m_Space == "ras" ? "RAS" : "LPS") +
                      " millimetres");
    PrintNotes();
  }

private:
  std::vector<Box>
  Parts(const Subject & subject, const Settings & settings)
  {
    const auto slice = [&](int axis) { return subject.Slice(axis, settings.focus[axis]); };
    if (!m_Plane.empty() || m_Slice)
    {
      return { slice(SliceAxes(subject.field.grid, settings.plane).across) };
    }
    if (m_All || m_Points || !m_Region.empty() || subject.survey.shown <= WholeVolumeLimit)
    {
      return { subject.region };
    }
    m_Notes.push_back("wrote the three middle slices; --all writes all " + std::to_string(subject.survey.shown) +
                      " voxels");
    return { slice(0), slice(1), slice(2) };
  }
};

} // namespace
} // namespace jdti::viewer

int
main(int argc, char ** argv)
{
  std::vector<std::unique_ptr<jdti::cli::Command>> commands;
  commands.push_back(std::make_unique<jdti::viewer::View>());
  commands.push_back(std::make_unique<jdti::viewer::Glyphs>());
  return jdti::cli::RunProgram(argc, argv, commands);
}
