"""The commands that use a service, all through the SDK."""
