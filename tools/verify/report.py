"""The results of a verification, and the one HTML file that holds them."""

import base64
import io
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any, NamedTuple, SupportsFloat

from castro import __version__
from castro.io import directory

STYLE = """body {font-family: sans-serif; max-width: 70em; margin: auto; padding: 1em} img {max-width: 100%}
td, th {padding: 0.15em 1em; text-align: left} .pass {color: green} .FAIL {color: red; font-weight: bold}"""


class Check(NamedTuple):
    measure: str
    error: float
    bound: float

    @property
    def verdict(self) -> str:
        return "pass" if abs(self.error) <= self.bound else "FAIL"  # as NaN does


@dataclass
class Section:
    name: str
    description: str  # a title, and then what the paper says
    checks: list[Check] = field(default_factory=list)
    pictures: list[tuple[str, bytes]] = field(default_factory=list)
    failure: str = ""  # why a run did not finish

    def check(self, measure: str, error: SupportsFloat, bound: float) -> None:
        self.checks.append(Check(measure, float(error), bound))

    def show(self, caption: str, figure: Any) -> None:
        figure.savefig(picture := io.BytesIO(), format="png", dpi=110, bbox_inches="tight")
        self.pictures.append((caption, picture.getvalue()))

    @property
    def passed(self) -> bool:
        return not self.failure and all(check.verdict == "pass" for check in self.checks)

    def summary(self) -> str:
        lines = [f"{c.verdict}  {self.name}: {c.measure}: {c.error:.3g} (bound {c.bound:.3g})" for c in self.checks]
        return "\n".join(lines + [f"FAIL  {self.name}: {self.failure}"] * bool(self.failure))

    def html(self) -> str:
        title, _, text = self.description.partition("\n")
        parts = [f"<h2>{escape(title.rstrip('.'))}</h2><p>{escape(text)}</p>"]
        parts += [f"<p class=FAIL>FAIL: {escape(self.failure)}</p>"] * bool(self.failure)
        parts.append("<table><tr><th>Measure<th>Error<th>Bound<th>Result")
        parts += [
            f"<tr><td>{escape(c.measure)}<td>{c.error:.3g}<td>{c.bound:.3g}<td class={c.verdict}>{c.verdict}"
            for c in self.checks
        ]
        parts.append("</table>")
        for caption, picture in self.pictures:
            image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
            parts.append(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")
        return "\n".join(parts)


def write_report(path: Path, sections: list[Section], full: bool) -> None:
    failed = [section.name for section in sections if not section.passed]
    verdict = f"<p class=FAIL>Failed: {', '.join(failed)}.</p>" if failed else "<p class=pass>All of these passed.</p>"
    head = f'<!DOCTYPE html><meta charset="utf-8"><title>castro verification</title><style>{STYLE}</style>'
    sizes = "the paper's sizes" if full else "reduced sizes"
    title = f"<h1>castro {__version__}: the tests of Almgren et al. (2010), at {sizes}</h1>"
    with directory.writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join([head, title, verdict, *(section.html() for section in sections)]), "utf-8")
