"""Finds what a C or C++ file includes, declares and defines, without a compiler.

Only free functions with external linkage count. Macros are not expanded.
"""
import re
from dataclasses import dataclass, field
from typing import Iterator

COMMENT_OR_LITERAL = re.compile(
    r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""", re.S
)
DIRECTIVE = re.compile(r"^[ \t]*#(?:.*\\\n)*.*", re.M)
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*(["<])([^">]+)', re.M)
ATTRIBUTE_OR_MACRO = re.compile(
    r"\b(?:__attribute__|[A-Z][A-Z0-9_]+)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
)
OPEN_SCOPE = re.compile(r'(?:\bnamespace\s+[\w:]+|\bextern\s+"")\s*$')
FUNCTION = re.compile(r"([^()=]*[\w*&>][\s*&]+)(\w+)\((?!\*)")
NOT_EXTERNAL = re.compile(r"\b(?:static|inline|constexpr|template|typedef|using)\b")


@dataclass
class Source:
    includes: list[tuple[str, bool]]  # Each name, and whether it is in quotes.
    declared: set[str] = field(default_factory=set)
    defined: set[str] = field(default_factory=set)
    renamed: set[str] = field(default_factory=set)  # Declared with an __asm__ name.


def statements(code: str) -> Iterator[tuple[str, bool]]:
    """Each statement outside all bodies and unnamed namespaces, and whether a body follows it."""
    depth = 0
    for text, mark in re.findall(r"([^;{}]*)([;{}])", code):
        if depth > 0:
            depth += {"{": 1, "}": -1, ";": 0}[mark]
        elif mark == ";":
            yield text, False
        elif mark == "{" and not OPEN_SCOPE.search(text):
            yield text, True
            depth = 1


def read_source(text: str) -> Source:
    text = COMMENT_OR_LITERAL.sub(lambda found: " " if found[0][0] == "/" else found[0], text)
    source = Source([(name, mark == '"') for mark, name in INCLUDE.findall(text)])
    code = COMMENT_OR_LITERAL.sub('""', DIRECTIVE.sub("", text))
    for statement, has_body in statements(code):
        function = FUNCTION.match(ATTRIBUTE_OR_MACRO.sub(" ", statement))
        if function is None or NOT_EXTERNAL.search(function[1]):
            continue
        if "__asm__" in statement:
            source.renamed.add(function[2])
        else:
            (source.defined if has_body else source.declared).add(function[2])
    return source
