#include "Display.h"

#include <vtkRenderingOpenGLConfigure.h>

#ifdef VTK_USE_X

#  include <csignal>
#  include <cstdio>
#  include <cstdlib>
#  include <functional>
#  include <memory>
#  include <random>
#  include <stdexcept>
#  include <string>

#  include <GL/glx.h>
#  include <fcntl.h>
#  include <poll.h>
#  include <sys/wait.h>
#  include <unistd.h>
#  ifdef __linux__
#    include <sys/prctl.h>
#  endif

namespace jdti::viewer
{
namespace
{

constexpr int Patience = 20000;

/** A process that says one line on a pipe and nothing on the terminal, and that ends when this one does. */
struct Child
{
  explicit Child(const std::function<void(int)> & run)
  {
    int         ends[2];
    const pid_t parent = getpid();
    if (pipe(ends) != 0 || (id = fork()) < 0)
    {
      throw std::runtime_error("cannot start a process to prepare the display");
    }
    if (id == 0)
    {
#  ifdef __linux__
      prctl(PR_SET_PDEATHSIG, SIGTERM);
#  endif
      const int nowhere = open("/dev/null", O_WRONLY);
      dup2(nowhere, STDOUT_FILENO);
      dup2(nowhere, STDERR_FILENO);
      if (getppid() == parent)
      {
        run(ends[1]);
      }
      _exit(0);
    }
    close(ends[1]);
    pollfd waiting{ ends[0], POLLIN, 0 };
    for (char c = 0; poll(&waiting, 1, Patience) > 0 && read(ends[0], &c, 1) == 1 && c != '\n';)
    {
      line += c;
    }
    close(ends[0]);
  }

  pid_t       id = 0;
  std::string line;
};

void
Stop(pid_t process)
{
  kill(process, SIGTERM);
  waitpid(process, nullptr, 0);
}

bool
HasModernOpenGL(::Display * display)
{
  const int     wanted[] = { GLX_RENDER_TYPE, GLX_RGBA_BIT, GLX_DEPTH_SIZE, 1, 0 };
  const int     version[] = { GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 2, 0 };
  int           count = 0;
  GLXFBConfig * configurations = glXChooseFBConfig(display, XDefaultScreen(display), wanted, &count);
  const auto    create = reinterpret_cast<PFNGLXCREATECONTEXTATTRIBSARBPROC>(
    glXGetProcAddressARB(reinterpret_cast<const GLubyte *>("glXCreateContextAttribsARB")));
  return count > 0 && create != nullptr && create(display, configurations[0], nullptr, True, version) != nullptr;
}

/** What is wrong with DISPLAY, or nothing. A child tries it, since a driver may crash and a dead host may hang. */
std::string
DisplayFault()
{
  const char * name = std::getenv("DISPLAY");
  if (name == nullptr || *name == '\0')
  {
    return "there is no display (DISPLAY is not set)";
  }
  const Child probe([](int answer) {
    if (::Display * display = XOpenDisplay(nullptr))
    {
      dprintf(answer, "open");
      dprintf(answer, HasModernOpenGL(display) ? " and usable" : "");
    }
  });
  Stop(probe.id);
  if (probe.line == "open and usable")
  {
    return {};
  }
  return "display '" + std::string(name) + (probe.line.empty() ? "' cannot be opened" : "' has no OpenGL 3.2");
}

/** An authority file, with no name, whose secret this process will present: no other user can join the server. */
std::shared_ptr<std::FILE>
MakeAuthority()
{
  std::string        protocol = "MIT-MAGIC-COOKIE-1";
  std::string        secret(16, '\0');
  std::random_device random;
  for (char & byte : secret)
  {
    byte = static_cast<char>(random());
  }
  XSetAuthorization(protocol.data(), static_cast<int>(protocol.size()), secret.data(), static_cast<int>(secret.size()));

  // Any address family, then the address, display, protocol and secret, each after its length in two bytes.
  std::string record = "\xff\xff";
  for (const std::string & part : { std::string(), std::string(), protocol, secret })
  {
    record += std::string{ '\0', static_cast<char>(part.size()) } + part;
  }
  std::FILE * file = std::tmpfile();
  if (file == nullptr || pwrite(fileno(file), record.data(), record.size(), 0) < 0)
  {
    throw std::runtime_error("Xvfb needs a temporary file, and /tmp cannot be written");
  }
  return { file, [](std::FILE * open) { std::fclose(open); } };
}

/** Returns the server, once DISPLAY names it. */
pid_t
StartXvfb(const std::string & fault)
{
  const auto  authority = MakeAuthority();
  const Child server([&](int answer) {
    const std::string authorityPath = "/dev/fd/" + std::to_string(fileno(authority.get()));
    const std::string answerNumber = std::to_string(answer);
    // Pictures are drawn off screen, so the screen's size does not limit them.
    // clang-format off
    execlp("Xvfb", "Xvfb", "-displayfd", answerNumber.c_str(), "-auth", authorityPath.c_str(), "-nolisten", "tcp",
           "-noreset", "-screen", "0", "640x480x24", nullptr);
    // clang-format on
    dprintf(answer, "missing");
  });
  std::string failure;
  if (server.line == "missing")
  {
    failure = "Xvfb is not installed; install it (xvfb), or set DISPLAY to a running X server";
  }
  else if (server.line.empty())
  {
    failure = "Xvfb did not start; set DISPLAY to a running X server";
  }
  else if (setenv("DISPLAY", (":" + server.line).c_str(), 1) != 0 || !DisplayFault().empty())
  {
    failure = "Xvfb has no OpenGL 3.2; install Mesa's software renderer (libgl1-mesa-dri)";
  }
  if (!failure.empty())
  {
    Stop(server.id);
    throw std::runtime_error(fault + ", and " + failure);
  }
  return server.id;
}

} // namespace

UsableDisplay::UsableDisplay(bool hidden)
{
  if (const std::string fault = DisplayFault(); !fault.empty())
  {
    if (!hidden)
    {
      throw std::runtime_error(fault + "; set DISPLAY to an X server with OpenGL, or write a picture with "
                                       "--screenshot OUT.png");
    }
    m_Server = StartXvfb(fault);
  }
  XSetIOErrorHandler([](::Display * display) -> int {
    std::fprintf(stderr, "jdti: error: the connection to display '%s' was lost\n", XDisplayString(display));
    _exit(1);
  });
}

UsableDisplay::~UsableDisplay()
{
  if (m_Server > 0)
  {
    Stop(m_Server);
  }
}

} // namespace jdti::viewer

#else

jdti::viewer::UsableDisplay::UsableDisplay(bool) {}
jdti::viewer::UsableDisplay::~UsableDisplay() = default;

#endif
