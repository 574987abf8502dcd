"""The properties of each element of an SVG file, by the cascade of CSS."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from tinycss2.color3 import parse_color

from scatres.errors import InputError
from scatres.files.read.cad.curves import WHITE

Style = dict[str, str]

INHERITED = ("fill", "stroke", "color", "visibility", "marker", "--")
# A browser takes these properties from attributes only.
NO_CSS = ("id", "points", "x1", "x2", "y1", "y2")
SCREEN = re.compile(r"(?:^|,)\s*(?:(?:only\s+)?(?:screen|all)|not\s+print)?\s*(?:,|$)", re.IGNORECASE)
VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,([^()]*))?\)")
# An eye does not tell a colour from white if red, green and blue all pass this.
BRIGHT = 0.98
_PLAIN = {"skip_comments": True, "skip_whitespace": True}


def _declarations(content: Any) -> list[Any]:
    parts = tinycss2.parse_blocks_contents(content, **_PLAIN)
    if any(part.type == "qualified-rule" for part in parts):
        raise InputError("has a rule of style inside another; export it again as plain SVG")
    return [part for part in parts if part.type == "declaration" and part.lower_name not in NO_CSS]


def _rules(content: Any, notes: list[str]) -> Iterator[Any]:
    for rule in tinycss2.parse_stylesheet(content, **_PLAIN):
        if rule.type == "qualified-rule":
            yield rule
        elif rule.type == "at-rule" and rule.lower_at_keyword not in ("font-face", "charset"):
            condition = tinycss2.serialize(rule.prelude).strip()
            if rule.lower_at_keyword == "media" and SCREEN.search(condition):
                yield from _rules(rule.content or [], notes)
            else:
                notes.append(f"the styles of @{rule.at_keyword} {condition[:60]} are not applied")


def cascade(root: Element, notes: list[str]) -> dict[Element, Style]:
    """What attributes, style sheets and `style` give each element, before it inherits anything."""
    matcher, styles = cssselect2.Matcher(), {}
    for sheet in root.iterfind(".//{*}style"):
        for rule in _rules(sheet.text or "", notes) if SCREEN.search(sheet.get("media", "")) else ():
            try:
                for selector in cssselect2.compile_selector_list(rule.prelude):
                    matcher.add_selector(selector, _declarations(rule.content))
            except cssselect2.SelectorError:
                notes.append(f"the styles of {tinycss2.serialize(rule.prelude).strip()!r} are not applied")
    for node in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        element = node.etree_element
        given = [part for *_, pseudo, parts in matcher.match(node) if not pseudo for part in parts]
        style = styles[element] = {key: value.strip() for key, value in element.attrib.items()}
        for part in sorted(given + _declarations(element.get("style", "")), key=lambda part: part.important):
            name = part.name if part.name.startswith("--") else part.lower_name
            style[name] = tinycss2.serialize(token for token in part.value if token.type != "comment").strip()
    return styles


def inherited(own: Style, parent: Style) -> Style:
    style = {key: value for key, value in parent.items() if key.startswith(INHERITED)}
    known = style | own
    for key, value in own.items():
        value = VARIABLE.sub(lambda match: known.get(match[1], match[2] or "").strip(), value)
        if value.lower() == "inherit":
            value = parent.get(key, "")
        if value.lower() == "initial":
            style.pop(key, None)
        elif value and value.lower() != "unset":
            style[key] = value
    return style


def keyword(style: Style, key: str, default: str = "none") -> str:
    return style.get(key, default).lower()


def is_zero(style: Style, key: str) -> bool:
    return bool(re.fullmatch(r"[0.]+[a-z%]*", style.get(key, "")))


def colour(style: Style, part: str) -> str | None:
    """One name for each colour or pattern of the "fill" or the "stroke", and None if it does not show."""
    text = keyword(style, part, "black" if part == "fill" else "none")
    if text == "none" or is_zero(style, f"{part}-opacity") or is_zero(style, f"{part}-width"):
        return None
    text = keyword(style, "color", "black") if text == "currentcolor" else text
    if not isinstance(rgba := parse_color(text), tuple):
        return text
    return None if not rgba[3] else WHITE if min(rgba[:3]) > BRIGHT else repr(rgba[:3])
