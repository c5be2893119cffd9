# VTK's headers make these slow to compile. The light tests check the views through jdti.
jdti_add_tests(Visualization HEAVY)
