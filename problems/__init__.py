"""The shipped problems, one a file. castro.problem takes their names."""
