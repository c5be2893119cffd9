#ifndef Listener_h
#define Listener_h

#include "itkObjectFactory.h"
#include "itkOutputWindow.h"

#include <string>

/** Collects ITK's warnings, once it is the instance of the output window. */
class Listener : public itk::OutputWindow
{
public:
  using Pointer = itk::SmartPointer<Listener>;
  itkFactorylessNewMacro(Listener);

  void
  DisplayText(const char * line) override
  {
    text += line;
  }

  std::string text;
};

#endif
