// From a tensor file, through an ITK filter, to glyphs of its middle slice in a VTK window. It needs a display.
#include "itkDiffusionTensor3D.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkTensorGlyphSource.h"
#include "itkTensorImageFileReader.h"

#include <vtkCallbackCommand.h>
#include <vtkCamera.h>
#include <vtkRenderWindow.h>
#include <vtkRenderWindowInteractor.h>
#include <vtkRenderer.h>

int
main(int argc, char ** argv)
try
{
  if (argc != 2)
  {
    std::cerr << "usage: ShowGlyphs TENSOR_FILE\n";
    return 2;
  }
  using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
  auto reader = itk::TensorImageFileReader<Image>::New();
  reader->SetFileName(argv[1]);
  auto smoother = itk::JeffreysSmoothingImageFilter<Image>::New();
  smoother->SetInput(reader->GetOutput());
  smoother->Update();

  auto slice = smoother->GetOutput()->GetLargestPossibleRegion();
  slice.SetIndex(2, static_cast<itk::IndexValueType>(slice.GetSize(2) / 2));
  slice.SetSize(2, 1);
  auto glyphs = itk::TensorGlyphSource<Image>::New();
  glyphs->SetInput(smoother->GetOutput());
  glyphs->SetRegion(slice);

  vtkNew<vtkRenderer> renderer;
  renderer->AddActor(glyphs->MakeActor());
  // ITK's y points to the back of the head.
  renderer->GetActiveCamera()->SetViewUp(0, -1, 0);
  renderer->ResetCamera();
  vtkNew<vtkRenderWindow> window;
  window->AddRenderer(renderer);
  window->SetSize(800, 800);
  window->SetWindowName("ShowGlyphs");
  vtkNew<vtkRenderWindowInteractor> interactor;
  interactor->SetRenderWindow(window);
  // On quitting, VTK 9.1 would close the display and then read from it.
  vtkNew<vtkCallbackCommand> quit;
  quit->SetCallback([](vtkObject * caller, unsigned long, void *, void *) {
    static_cast<vtkRenderWindowInteractor *>(caller)->SetDone(true);
  });
  interactor->AddObserver(vtkCommand::ExitEvent, quit);
  window->Render();
  interactor->Start();
  return 0;
}
catch (const itk::ExceptionObject & error)
{
  std::cerr << error.GetDescription() << '\n';
  return 1;
}
