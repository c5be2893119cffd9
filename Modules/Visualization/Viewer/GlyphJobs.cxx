#include "jdtiGlyphJobs.h"

#include "Controls.h"
#include "Display.h"
#include "GlyphFile.h"
#include "Window.h"
#include "jdtiFile.h"
#include "jdtiMeasureMaps.h"
#include "jdtiSource.h"
#include "jdtiSubjectMean.h"

#include <cmath>
#include <filesystem>

namespace jdti::jobs
{
namespace
{

using namespace core;
using namespace viewer;

void
RequireEnding(const std::string & path, const std::string & ending)
{
  if (!HasEnding(path, ending))
  {
    throw WrongCall(path + ": the name must end in " + ending);
  }
}

Box
Region(const std::vector<double> & ends, const Grid & grid)
{
  Box box{};
  for (std::size_t axis = 0; axis < 3 && ends.size() == 6; ++axis)
  {
    box[axis] = { static_cast<Index>(ends[2 * axis]), static_cast<Index>(ends[2 * axis + 1]) + 1 };
  }
  box = Intersection(box, WholeBox(grid.size));
  if (VoxelCount(box) == 0 || std::any_of(ends.begin(), ends.end(), [](double end) { return end != std::floor(end); }))
  {
    throw WrongCall("--region takes the first and last voxel along each axis; the whole volume is 0," +
                    std::to_string(grid.size[0] - 1) + ",0," + std::to_string(grid.size[1] - 1) + ",0," +
                    std::to_string(grid.size[2] - 1));
  }
  return box;
}

std::string
TitleOf(const std::string & path)
{
  return std::filesystem::path(path).filename();
}

Map
LoadMap(Work & work, const std::string & role, const std::string & path)
{
  const auto reader = work.Open(
    role, path, work.ReadOptions({}, work.HeaderOf(path).components == 3 ? Content::Channels : Content::Scalar));
  const Grid & grid = reader->Header().grid;
  const auto   values = reader->Read({ 0, grid.size[2] });
  return { TitleOf(path), values, grid, DisplayRange(values) };
}

Subject
LoadAlone(Work & work, const GlyphJob & job, const std::string & path, const Subject * first)
{
  const Map     map = LoadMap(work, "IN", path);
  const Box     region = job.region.empty() ? map.values.box
                                            : (first != nullptr ? MatchingBox(map.grid, first->field.grid, first->region)
                                                                : Region(job.region, map.grid));
  Subject       subject{ map.title, { {}, map.grid }, region, { 0, {}, {}, 1 }, map };
  FieldSurvey & survey = subject.survey;
  ForEachIndex(region, [&](const Index3 & voxel) {
    const bool shows = std::abs(ValueAt(map.values, voxel)) > 0;
    survey.shown += shows ? 1 : 0;
    for (int axis = 0; axis < 3 && shows; ++axis)
    {
      survey.extent[axis] = Hull(survey.extent[axis], VoxelBox(voxel)[axis]);
      survey.center[axis] += voxel[axis];
    }
  });
  if (survey.shown == 0 && first == nullptr)
  {
    throw FileError(path, "is all zero, so there is nothing to draw");
  }
  for (Index & sum : survey.center)
  {
    sum /= std::max<Index>(survey.shown, 1);
  }
  return subject;
}

/** The first file sets the region for a second. */
Subject
Load(Work & work, const GlyphJob & job, const std::string & path, const Subject * first = nullptr)
{
  Reading reading = job.reading;
  if (!reading.mask.empty() && first != nullptr && !SameGrid(work.HeaderOf(path).grid, first->field.grid))
  {
    work.Note(path + ": is on another grid than the mask, and is shown whole");
    reading.mask.clear();
  }
  reading.asTheyAre = true;
  Source source(work, "IN", path, reading);
  source.Survey();
  const Grid & grid = source.Header().grid;
  const Box    whole = WholeBox(grid.size);
  Subject      subject{ TitleOf(path), { source.Read(whole[2]), grid, source.Header().componentsToRAS }, whole, {} };
  source.ReportLayout();
  source.CheckFrame();

  subject.survey = Survey(subject.field, whole, work.Silent());
  if (!job.region.empty())
  {
    // The size stays that of the whole volume, so that pictures of its parts can be compared.
    const double diffusivity = subject.survey.diffusivity;
    subject.region = first != nullptr ? MatchingBox(grid, first->field.grid, first->region) : Region(job.region, grid);
    subject.survey = Survey(subject.field, subject.region, work.Silent());
    subject.survey.diffusivity = diffusivity;
  }
  if (subject.survey.shown == 0 && first == nullptr)
  {
    throw FileError(path,
                    std::string("has only background") + (job.region.empty() ? "" : " in that --region") +
                      (reading.mask.empty() ? "" : " inside the mask") + ", so there is nothing to draw");
  }
  return subject;
}

std::vector<Subject>
LoadAll(Work & work, const ViewJob & job)
{
  const auto backdrop = job.backdrop.empty() ? std::nullopt : std::optional(LoadMap(work, "--backdrop", job.backdrop));
  const auto load = [&](const std::string & path, const Subject * other) {
    const int components = work.HeaderOf(path).components;
    Subject   subject = (components == 1 || components == 3 ? LoadAlone : Load)(work, job, path, other);
    subject.map = subject.HasTensors() ? backdrop : subject.map;
    return subject;
  };
  Subject first = load(job.input, nullptr);
  if (backdrop && VoxelCount(MatchingBox(backdrop->grid, first.field.grid, first.survey.extent)) == 0)
  {
    work.Warn({ "empty",
                job.backdrop + ": does not meet " + job.input,
                "register the two, and move one with 'jdti resample'" });
  }
  if (job.secondInput.empty())
  {
    return { first };
  }
  Subject second = load(job.secondInput, &first);
  if (first.title == second.title)
  {
    first.title = job.input;
    second.title = job.secondInput;
  }
  if (first.HasTensors() && second.HasTensors() && second.survey.shown > 0 &&
      !SameUnit(second.survey.diffusivity, first.survey.diffusivity))
  {
    work.Warn({ "unit",
                job.secondInput + ": seems to be in another unit than " + job.input + ", whose scale it is drawn at",
                "see 'jdti convert --scale'" });
  }
  return { first, second };
}

Settings
SettingsFor(const GlyphJob & job, const Subject & subject)
{
  Settings settings;
  settings.style = { job.shape,
                     job.color == "direction" ? Measure::ColorFA : MeasureFromName(job.color),
                     job.glyphSize.value_or(1),
                     job.minimumFA.value_or(0) };
  settings.focus = subject.survey.center;
  // A single slice is seen face on, whichever way it lies.
  for (const Plane plane : { Plane::Sagittal, Plane::Coronal, Plane::Axial })
  {
    settings.plane = subject.region[SliceAxes(subject.field.grid, plane).across].Size() == 1 ? plane : settings.plane;
  }
  settings.plane = job.plane.value_or(settings.plane);

  const int axis = SliceAxes(subject.field.grid, settings.plane).across;
  settings.focus[axis] = job.slice.value_or(settings.focus[axis]);
  if (const Span slices = subject.region[axis]; !slices.Contains(settings.focus[axis]))
  {
    throw WrongCall("--slice is " + std::to_string(settings.focus[axis]) + "; the " + NameOf(settings.plane) +
                    " slices go from " + std::to_string(slices.begin) + " to " + std::to_string(slices.end - 1));
  }
  return settings;
}

std::array<int, 2>
PictureSize(const std::vector<double> & size)
{
  if (size.empty())
  {
    return {};
  }
  const auto fits = [](double pixels) { return pixels >= 64 && pixels <= 8000; };
  if (size.size() != 2 || !fits(size[0]) || !fits(size[1]))
  {
    throw WrongCall(
      "--size takes a width and a height, each from 64 to 8000 pixels; for the glyphs, give --glyph-size");
  }
  return { static_cast<int>(size[0]), static_cast<int>(size[1]) };
}

std::vector<Box>
Parts(Work & work, const GlyphFileJob & job, const Subject & subject, const Settings & settings)
{
  const auto slice = [&](int axis) { return subject.Slice(axis, settings.focus[axis]); };
  if (job.plane || job.slice)
  {
    return { slice(SliceAxes(subject.field.grid, settings.plane).across) };
  }
  if (job.all || job.points || !job.region.empty() || subject.survey.shown <= GlyphFileJob::WholeVolumeLimit)
  {
    return { subject.region };
  }
  work.Note("wrote the three middle slices; --all writes all " + std::to_string(subject.survey.shown) + " voxels");
  return { slice(0), slice(1), slice(2) };
}

} // namespace

Report
Run(const ViewJob & job)
{
  const std::array<int, 2> size = PictureSize(job.size);
  Work                     work(job);
  const File *             picture = nullptr;
  if (!job.screenshot.empty())
  {
    RequireEnding(job.screenshot, ".png");
    picture = &work.CreatePlain("--screenshot", job.screenshot);
  }
  const std::vector<Subject> subjects = LoadAll(work, job);
  Settings                   settings = SettingsFor(job, subjects.front());
  settings.glyphs = !job.noGlyphs;

  const UsableDisplay display(picture != nullptr);
  Window              window(subjects, settings, size, picture == nullptr);
  if (picture != nullptr)
  {
    Append(*picture, window.Picture());
    return work.Finish();
  }
  job.opened(work.Finish());
  Interact(window);
  return {};
}

Report
Run(const GlyphFileJob & job)
{
  RequireEnding(job.output, ".vtp");
  Work            work(job);
  const File &    output = work.CreatePlain("OUT", job.output);
  const Subject   subject = Load(work, job, job.input);
  const Settings  settings = SettingsFor(job, subject);
  const GlyphFile file(subject, Parts(work, job, subject, settings), settings.style, job.space == "ras", job.points);
  Append(output, file.bytes);
  work.Note(std::to_string(file.glyphs) + " glyphs, in " + (job.space == "ras" ? "RAS" : "LPS") + " millimetres");
  if (job.points && job.space != "ras")
  {
    work.Note("3D Slicer turns the points of such a file to RAS, but not its tensors; for Slicer, give --space ras");
  }
  return work.Finish();
}

} // namespace jdti::jobs
