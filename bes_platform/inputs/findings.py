"""What is wrong or doubtful in the input, with its place and remedy."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    message: str
    remedy: str = ""
    file: str = ""
    line: int | None = None
    column: str = ""
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        column = f"column {self.column}" if self.column else ""
        place = ", ".join(part for part in (self.file, line, column) if part)
        text = " ".join(part for part in (self.message, self.remedy) if part)
        return f"{place}: {text}" if place else text


class InputError(Exception):
    """The input was refused. `findings` lists every reason."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in self.findings)
