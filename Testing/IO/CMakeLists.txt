jdti_add_tests(IO)
jdti_use_itk(IOTests PRIVATE ITKIONIFTI ITKIONRRD ITKIOMeta)
