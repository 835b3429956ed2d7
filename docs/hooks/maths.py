"""Typeset the maths as MathML while the site is built, so that a page needs no script for it."""

import html
import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.pages import Page

_log = get_plugin_logger(__name__)
_FORMULA = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.DOTALL)
# A text font's prime is raised already, and all but vanishes if it is raised again.
_PRIME = re.compile(r"<msup>(<mi>\w</mi><mi>&#x02032;</mi>)</msup>")


def on_page_content(content: str, page: Page, **_: Any) -> str:
    def typeset(formula: re.Match[str]) -> str:
        opening, tag, latex, closing = formula.groups()
        mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
        for command in re.findall(r"\\[A-Za-z]+", mathml):
            _log.warning("%s: %s is not a known LaTeX command", page.file.src_uri, command)
        return opening + _PRIME.sub(r"<mrow>\1</mrow>", mathml) + closing

    return _FORMULA.sub(typeset, content)
