"""The sampling designs. Each takes a `Request` and returns a `Plan`; `table` lists them."""
