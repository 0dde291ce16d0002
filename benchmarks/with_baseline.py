"""The real app, plus an empty callback to measure its slider callback against."""

from dash import Input, Output

from app import app, server

app.callback(Output("declared", "data"), Input("request", "data"))(lambda _: 0)

__all__ = ["server"]
