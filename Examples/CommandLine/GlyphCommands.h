#ifndef GlyphCommands_h
#define GlyphCommands_h

#include "Options.h"

namespace jdti::cli
{

// jdti declares these commands, so that help and wrong calls need no VTK, and then hands its arguments to the viewer,
// which overrides Run(). No other command pays for loading VTK.

/** In the order of the enumerations. */
extern const std::vector<std::string> PlaneNames;
extern const std::vector<std::string> ShapeNames;

/** What `view` and `glyphs` share. */
class GlyphCommand : public Command
{
public:
  using Command::Command;

  /** Replaces this process with the viewer that lies beside it. */
  void
  Run() override;

protected:
  void
  DeclareShared(Usage & usage);

  std::string                 m_Input;
  std::string                 m_Plane;
  std::optional<std::int64_t> m_Slice;
  std::vector<double>         m_Region;
  std::string                 m_Shape = ShapeNames.front();
  std::string                 m_Color = "direction";
  std::optional<double>       m_GlyphSize;
  std::optional<double>       m_MinimumFA;
  std::string                 m_Mask;
  LayoutOptions               m_Layout;
  RunOptions                  m_Run;
};

class ViewCommand : public GlyphCommand
{
public:
  ViewCommand()
    : GlyphCommand("view", "Show glyphs over an FA slice, of one file or of two side by side")
  {}

  void
  Declare(Usage & usage) override;

protected:
  std::string         m_SecondInput;
  std::string         m_Screenshot;
  std::vector<double> m_Size;
};

class GlyphsCommand : public GlyphCommand
{
public:
  GlyphsCommand()
    : GlyphCommand("glyphs", "Write glyphs for ParaView or 3D Slicer")
  {}

  void
  Declare(Usage & usage) override;

protected:
  /** With more glyphs than this, the default is three slices. */
  static constexpr std::int64_t WholeVolumeLimit = 20000;

  std::string m_Output;
  std::string m_Space = "lps";
  bool        m_All = false;
  bool        m_Points = false;
};

} // namespace jdti::cli

#endif
