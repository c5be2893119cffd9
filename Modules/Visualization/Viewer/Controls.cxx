#include "Controls.h"

#include "VoxelReport.h"
#include "Window.h"
#include "jdtiMeasureMaps.h"
#include "jdtiWork.h"

#include <vtkCommand.h>
#include <vtkRenderWindowInteractor.h>

#include <iostream>
#include <map>
#include <utility>

namespace jdti::viewer
{
namespace
{

/** A hand moves a few pixels in a click. */
constexpr double ClickSlack = 4;

Measure
NextColor(Measure color)
{
  const Measure next = color == Measure::ColorFA ? Measure::FA : static_cast<Measure>(static_cast<int>(color) + 1);
  return core::InfoOf(next).components == 1 ? next : Measure::ColorFA;
}

/** Events change the settings at once, and a timer draws. Drawing in software can take longer than a key's repeat, and
 * the window would otherwise run on after the hand has stopped. */
class Controls
{
public:
  explicit Controls(Window & window)
    : m_Window(window)
    , m_Scene(window.scene)
    , m_Settings(window.scene.settings)
  {
    m_Interactor->SetRenderWindow(window.renderWindow);
    m_Interactor->SetInteractorStyle(nullptr);
    // Not AnyEvent: VTK runs no event loop for an interactor whose StartEvent is observed.
    for (const auto event : { vtkCommand::KeyPressEvent,
                              vtkCommand::LeftButtonPressEvent,
                              vtkCommand::LeftButtonDoubleClickEvent,
                              vtkCommand::LeftButtonReleaseEvent,
                              vtkCommand::RightButtonPressEvent,
                              vtkCommand::RightButtonDoubleClickEvent,
                              vtkCommand::RightButtonReleaseEvent,
                              vtkCommand::MouseMoveEvent,
                              vtkCommand::MouseWheelForwardEvent,
                              vtkCommand::MouseWheelBackwardEvent,
                              vtkCommand::TimerEvent,
                              vtkCommand::ExitEvent })
    {
      m_Interactor->AddObserver(event, this, &Controls::OnEvent);
    }
    m_Arranging = window.renderWindow->AddObserver(vtkCommand::StartEvent, &window, &Window::Arrange);
  }

  void
  Run()
  {
    m_Interactor->Initialize();
    m_Window.renderWindow->Render();
    m_Interactor->Start();
    m_Window.renderWindow->RemoveObserver(m_Arranging);
  }

private:
  enum class Drag
  {
    Nothing,
    Click,
    Pan,
    Tilt,
    Slice,
    Size
  };

  void
  OnEvent(vtkObject *, unsigned long event, void *)
  {
    const int * at = m_Interactor->GetEventPosition();
    switch (event)
    {
      case vtkCommand::KeyPressEvent:
        OnKey(m_Interactor->GetKeySym() != nullptr ? m_Interactor->GetKeySym() : "");
        break;
      case vtkCommand::LeftButtonPressEvent:
      case vtkCommand::LeftButtonDoubleClickEvent:
        OnPress(at[0], at[1]);
        break;
      case vtkCommand::RightButtonPressEvent:
      case vtkCommand::RightButtonDoubleClickEvent:
        m_Drag = Drag::Tilt;
        m_Last = { at[0], at[1] };
        break;
      case vtkCommand::MouseMoveEvent:
        OnMove(at[0], at[1]);
        break;
      case vtkCommand::LeftButtonReleaseEvent:
      case vtkCommand::RightButtonReleaseEvent:
        OnRelease(at[0], at[1]);
        break;
      case vtkCommand::MouseWheelForwardEvent:
      case vtkCommand::MouseWheelBackwardEvent:
        m_Scene.Zoom(event == vtkCommand::MouseWheelForwardEvent ? 1.2 : 1 / 1.2, at[0], at[1]);
        Redraw();
        break;
      case vtkCommand::TimerEvent:
        m_DrawPending = false;
        Settle();
        m_Window.renderWindow->Render();
        break;
      case vtkCommand::ExitEvent:
        // Left to itself, VTK 9.1 closes the display here, and then reads from it.
        m_Interactor->SetDone(true);
        break;
      default:
        break;
    }
  }

  void
  OnKey(const std::string & key)
  {
    static const std::map<std::string, int> steps{ { "Up", 1 },    { "Right", 1 },  { "Down", -1 },
                                                   { "Left", -1 }, { "Prior", 10 }, { "Next", -10 } };
    static const std::map<std::string, int> growth{
      { "plus", 1 }, { "equal", 1 }, { "KP_Add", 1 }, { "minus", -1 }, { "KP_Subtract", -1 }
    };
    static const std::map<char, core::Plane> planes{ { 'a', core::Plane::Axial },
                                                     { 'c', core::Plane::Coronal },
                                                     { 's', core::Plane::Sagittal } };
    const auto   letter = static_cast<char>(key.size() == 1 ? std::tolower(static_cast<unsigned char>(key[0])) : 0);
    GlyphStyle & style = m_Settings.style;
    if (steps.count(key) > 0)
    {
      SetSlice(m_Settings.focus[m_Scene.Axis()] + steps.at(key));
    }
    else if (growth.count(key) > 0)
    {
      SetSize(style.size * std::exp2(growth.at(key) / 4.0));
    }
    else if (planes.count(letter) > 0 || letter == 'r')
    {
      m_Settings.plane = letter == 'r' ? m_Settings.plane : planes.at(letter);
      m_Scene.ResetCamera();
      Rebuild();
    }
    else if (letter == 'g')
    {
      style.shape =
        static_cast<GlyphShape>((static_cast<std::size_t>(style.shape) + 1) % core::AllNames<GlyphShape>().size());
      Rebuild();
    }
    else if (letter == 'k')
    {
      style.color = NextColor(style.color);
      Rebuild();
    }
    else if (letter == 'b' || letter == 'n')
    {
      bool & shown = letter == 'b' ? m_Settings.backdrop : m_Settings.glyphs;
      shown = !shown;
      Rebuild();
    }
    else if (letter == 'p')
    {
      SavePicture();
    }
    else if (letter == 'h')
    {
      m_Window.showHelp = !m_Window.showHelp;
      Redraw();
    }
    else if (letter == 'q' || key == "Escape")
    {
      m_Interactor->ExitCallback();
    }
  }

  /** In the current folder, under a name that is free. */
  void
  SavePicture()
  {
    Settle();
    std::string name;
    for (int number = 1; name.empty() || core::FileExists(name); ++number)
    {
      name = "jdti-view-" + std::to_string(number) + ".png";
    }
    try
    {
      core::PendingFile file(name, false);
      jobs::Append(file.Contents(), m_Window.Picture());
      file.Commit();
      m_Window.message = "Saved " + name;
    }
    catch (const std::runtime_error & error)
    {
      m_Window.message = error.what();
    }
    Redraw();
  }

  void
  OnPress(int x, int y)
  {
    const auto grabs = [&](Rectangle track) {
      // The knob reaches past the ends.
      track.left -= 8;
      track.right += 8;
      return track.Contains(x, y);
    };
    m_Drag = grabs(m_Window.SliceSlider()) ? Drag::Slice : (grabs(m_Window.SizeSlider()) ? Drag::Size : Drag::Click);
    m_Pressed = m_Last = { x, y };
    OnMove(x, y);
  }

  void
  OnRelease(int x, int y)
  {
    // For a move, VTK gives where the pointer is now, which after a slow frame may be past the release.
    OnMove(x, y);
    const Drag ended = std::exchange(m_Drag, Drag::Nothing);
    if ((ended == Drag::Click || ended == Drag::Pan) && std::hypot(x - m_Pressed[0], y - m_Pressed[1]) < ClickSlack)
    {
      Report(x, y);
    }
  }

  void
  OnMove(int x, int y)
  {
    const int  dx = x - m_Last[0];
    const int  dy = y - m_Last[1];
    const auto along = [&](const Rectangle & track) { return (x - track.left) / (track.right - track.left); };
    if (m_Drag == Drag::Nothing || (m_Drag == Drag::Click && std::hypot(dx, dy) < ClickSlack))
    {
      return;
    }
    m_Last = { x, y };
    if (m_Drag == Drag::Slice)
    {
      const core::Span slices = m_Scene.Slices();
      SetSlice(slices.begin +
               static_cast<core::Index>(along(m_Window.SliceSlider()) * static_cast<double>(slices.Size())));
    }
    else if (m_Drag == Drag::Size)
    {
      SetSize(Window::SmallestGlyphs *
              std::pow(Window::LargestGlyphs / Window::SmallestGlyphs, along(m_Window.SizeSlider())));
    }
    else if (m_Drag == Drag::Tilt)
    {
      m_Scene.Tilt(dx, dy);
    }
    else
    {
      m_Drag = Drag::Pan;
      m_Scene.Pan(dx, dy);
    }
    Redraw();
  }

  /** Prints the voxel of each file at that place in its pane. */
  void
  Report(double x, double y)
  {
    Settle();
    auto &     panes = m_Scene.Panes();
    const auto clicked =
      std::find_if(panes.begin(), panes.end(), [&](const Pane & pane) { return pane.Area().Contains(x, y); });
    if (clicked == panes.end())
    {
      return;
    }
    m_Window.message.clear();
    for (Pane & pane : panes)
    {
      pane.marked = pane.VoxelUnder(x - clicked->Area().left + pane.Area().left, y);
      if (const auto & voxel = pane.marked)
      {
        const VoxelReport report(pane.subject, *voxel);
        std::cout << report.full << std::flush;
        m_Window.message += (m_Window.message.empty() ? "" : "          ") + report.brief;
        if (&pane == &panes.front())
        {
          m_Settings.focus = *voxel;
        }
      }
    }
    Redraw();
  }

  void
  SetSlice(core::Index slice)
  {
    m_Settings.focus[m_Scene.Axis()] = std::clamp(slice, m_Scene.Slices().begin, m_Scene.Slices().end - 1);
    Rebuild();
  }

  void
  SetSize(double size)
  {
    m_Settings.style.size = std::clamp(size, Window::SmallestGlyphs, Window::LargestGlyphs);
    Rebuild();
  }

  void
  Rebuild()
  {
    m_RebuildPending = true;
    Redraw();
  }

  void
  Redraw()
  {
    if (!std::exchange(m_DrawPending, true))
    {
      m_Interactor->CreateOneShotTimer(10);
    }
  }

  /** Brings the scene up to the settings. */
  void
  Settle()
  {
    if (std::exchange(m_RebuildPending, false))
    {
      m_Scene.Rebuild();
      m_Window.Arrange();
    }
  }

  Window &                          m_Window;
  Scene &                           m_Scene;
  Settings &                        m_Settings;
  vtkNew<vtkRenderWindowInteractor> m_Interactor;
  unsigned long                     m_Arranging = 0;
  Drag                              m_Drag = Drag::Nothing;
  std::array<int, 2>                m_Pressed{};
  std::array<int, 2>                m_Last{};
  bool                              m_DrawPending = false;
  bool                              m_RebuildPending = false;
};

} // namespace

void
Interact(Window & window)
{
  Controls(window).Run();
}

} // namespace jdti::viewer
