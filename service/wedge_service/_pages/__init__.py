"""The pages for people. They are rendered from the store, and their scripts change things through the public API."""
