"""The solvers. Each takes a `Task` and returns a `Result`; `table` lists them."""
