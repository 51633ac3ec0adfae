"""The compiled kernels, with a folder for each subject. They know arrays, not classes."""
