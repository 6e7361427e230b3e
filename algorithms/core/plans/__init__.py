"""What is done to a band? Stages, kernels, masks and encodings."""
