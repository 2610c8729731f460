"""One module for each kind of thing. A function's name is its operation id, and its docstring its description."""
