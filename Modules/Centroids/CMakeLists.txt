jdti_add_layer(Centroids)
jdti_add_unit(JeffreysDTICentroids Centroids OPTIMIZE 2 src/*.cxx)
jdti_use_eigen(JeffreysDTICentroids PUBLIC)
