jdti_add_tests(Centroids)
