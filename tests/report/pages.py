"""Reading a report without a browser."""

import base64
import json
import re

import numpy as np


def content_of(page):
    """What the page's scripts are given."""
    text = page if isinstance(page, str) else page.decode()
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', text)[1])


def decoded(array):
    kind, letters = array
    return np.frombuffer(base64.b64decode(letters), f"<{kind}")


def curves_of(content, series=0, panel=0):
    numbers = content["series"][series]["panels"][panel]["arrays"]
    return {name: decoded(content["arrays"][number]) for name, number in numbers.items()}


def captions_of(content, series=0):
    return [panel["name"] for panel in content["series"][series]["panels"]]
