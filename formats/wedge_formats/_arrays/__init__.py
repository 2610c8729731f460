"""Files that hold arrays or lists of entries."""
