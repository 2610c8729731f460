"""The solvers. Each takes cells and returns a `Fit`, and knows neither the others nor how it is judged."""
