set(DOCUMENTATION "Smooths, denoises, resamples and averages diffusion tensor images with Jeffreys centroids.")

set(jdti_file_depends ITKZLIB)
set(jdti_file_test_depends ITKIOMeta ITKIONIFTI ITKIONRRD)
if(JDTI_FILTERS_ONLY)
  set(jdti_file_depends "")
  set(jdti_file_test_depends "")
endif()

itk_module(JeffreysDTI
  DEPENDS
    ITKCommon
    ITKDisplacementField
    ITKEigen3
    ITKImageFunction
    ITKTransform
    ${jdti_file_depends}
  TEST_DEPENDS
    ITKDiffusionTensorImage
    ITKGoogleTest
    ITKImageGrid
    ${jdti_file_test_depends}
  DESCRIPTION "${DOCUMENTATION}"
  EXCLUDE_FROM_DEFAULT
)
