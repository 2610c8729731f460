"""Requests that need much memory are answered by child processes, so that one can cost a child but never the service.

Every request starts in the API's process. Where a route finds that it is heavy, it raises `HeavyError`, and the same
request runs again from the start in a child, with the same routes.
"""
