"""From a histogram to an image: the tone curve, the filter and the file writers."""
