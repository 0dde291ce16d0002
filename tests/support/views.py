"""The server's replies, without a browser."""

import base64

import numpy as np

from app import server
from tests.support.servers import CALLBACK


def post(request):
    return server.test_client().post(CALLBACK, json={"given": request})


def reply_to(page="", query=None, **request):
    response = post({"page": page, "query": query or {}, **request})
    assert response.status_code == 200, response.json
    return response.json


def traces(reply, plot):
    return {trace["name"]: trace for trace in reply["plots"][plot][1]["data"] if "name" in trace}


def packed(values):
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode()


def amounts_in(text):
    return [float(part) for part in text.translate({8722: "-", 44: ""}).split(" ± ")]
