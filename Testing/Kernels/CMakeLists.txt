jdti_add_tests(Kernels)
