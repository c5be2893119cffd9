set(DOCUMENTATION "Smooths, denoises, resamples and averages diffusion tensor images with Jeffreys centroids.")

itk_module(JeffreysDTI
  DEPENDS
    ITKCommon
    ITKDisplacementField
    ITKEigen3
    ITKImageFunction
    ITKTransform
  TEST_DEPENDS
    ITKDenoising
    ITKImageGrid
    ITKIOMeta
    ITKIONIFTI
    ITKIONRRD
    ITKSmoothing
  DESCRIPTION "${DOCUMENTATION}"
  EXCLUDE_FROM_DEFAULT
)
