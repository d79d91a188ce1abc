"""Answers /studies on a server that has just started. The page is studies/page.py."""

from pages.shared.frame.routing import route_through_app

route_through_app()
