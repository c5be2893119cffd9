"""The kinds of image, each as a `Volume`."""
