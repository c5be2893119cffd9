"""The functions on volumes. Each checks its keywords, and runs a job of the command line through `call`."""
