"""Typeset the maths as MathML while the site is built, so that a page needs no script for it."""

import html
import re

from latex2mathml.converter import convert

_FORMULA = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.DOTALL)
# A text font's prime is raised already, and all but vanishes if it is raised again.
_PRIME = re.compile(r"<msup>(<mi>\w</mi><mi>&#x02032;</mi>)</msup>")


def typeset(page: str) -> str:
    return _FORMULA.sub(_as_mathml, page)


def _as_mathml(formula: re.Match[str]) -> str:
    opening, tag, latex, closing = formula.groups()
    mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
    if unknown := re.findall(r"\\[A-Za-z]+", mathml):
        raise ValueError(f"{unknown[0]} is not a known LaTeX command, in: {latex}")
    return opening + _PRIME.sub(r"<mrow>\1</mrow>", mathml) + closing
