"""A result as a page for people. It needs no service, and one HTML file holds all of it."""

from ._page import POLICY, render_report, report_fields, templates
from ._subject import Subject

__all__ = ["POLICY", "Subject", "render_report", "report_fields", "templates"]
