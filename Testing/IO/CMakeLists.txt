jdti_add_tests(IO)
jdti_use_itk(IOTests PRIVATE ITKIONIFTI ITKIONRRD ITKIOMeta)

jdti_add_program(FrontEnd ../Python/FrontEnd.cxx)
jdti_optimize(0 ../Python/FrontEnd.cxx)
target_link_libraries(FrontEnd PRIVATE JeffreysDTI::Filtering JeffreysDTI::IO)
jdti_use_itk(FrontEnd PRIVATE ITKIONIFTI)
