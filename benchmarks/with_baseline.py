"""The real app, plus an empty callback to measure its slider callback against."""

from dash import Input, Output, callback

from app import create_app


@callback(Output("page", "title"), Input("request", "data"), api_endpoint="/api/empty")
def empty(given: object) -> int:
    return 0


server = create_app().server
