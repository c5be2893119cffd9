#ifndef Display_h
#define Display_h

namespace jdti::viewer
{

/** Makes sure of a display on which VTK can draw, as VTK aborts without one. It must outlive every window. */
class UsableDisplay
{
public:
  /** Throws std::runtime_error, with the remedy. `hidden` allows an Xvfb of our own in place of the user's display. */
  explicit UsableDisplay(bool hidden);
  UsableDisplay(const UsableDisplay &) = delete;
  UsableDisplay &
  operator=(const UsableDisplay &) = delete;
  ~UsableDisplay();

private:
  /** Its process. */
  int m_Server = 0;
};

} // namespace jdti::viewer

#endif
