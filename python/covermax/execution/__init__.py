"""Three drivers of one policy: by hand, as a whole tree, and against live sources."""
