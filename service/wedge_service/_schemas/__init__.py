"""The bodies of requests and answers. Their docstrings and descriptions are the text of the OpenAPI document."""
