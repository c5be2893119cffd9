#ifndef Controls_h
#define Controls_h

namespace jdti::viewer
{

class Window;

/** Shows the window, and follows the keys and the mouse until it is closed. */
void
Interact(Window & window);

} // namespace jdti::viewer

#endif
