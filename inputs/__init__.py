"""The shipped example inputs. `castro NAME` runs one."""
