"""The coordinator and the tasks that it hands out. Internal: import `foldcensus`."""
