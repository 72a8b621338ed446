"""An exact, fast and extensible C and C++ front end.

>>> import secateur
>>> unit = secateur.parse_text("typedef int cell; void f(void) { cell * first; }")
>>> [fact.kind for fact in unit.facts if fact.name == "first"]
['declares-variable']
"""

from ._secateur import (
    Diagnostic,
    Error,
    Fact,
    Grammar,
    GrammarError,
    InternalError,
    Location,
    Match,
    Node,
    PatternError,
    PreprocessorError,
    Project,
    Rewrite,
    Unit,
    __version__,
    parse,
    parse_text,
)

__all__ = [
    "Diagnostic",
    "Error",
    "Fact",
    "Grammar",
    "GrammarError",
    "InternalError",
    "Location",
    "Match",
    "Node",
    "PatternError",
    "PreprocessorError",
    "Project",
    "Rewrite",
    "Unit",
    "__version__",
    "parse",
    "parse_text",
]
