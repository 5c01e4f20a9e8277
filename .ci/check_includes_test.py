#!/usr/bin/env python3
"""Shows on a tiny tree that check_includes.py finds each kind of fault."""
import tempfile
import unittest
from pathlib import Path

from check_includes import check

TABLE = """| Folder | Job | May use |
|---|---|---|
| `include/` | The API | libc |
| `low/` | Below | libc |
| `low/inner/` | Private | libc |
| `top/` | Above | `low/*.h`, `include/`, pthreads |
"""
TREE = {
    "docs/architecture.md": TABLE,
    "include/weir.h": "int api(void);\n",
    "low/a.h": "int a(void);\n",
    "low/a.c": '#include "low/a.h"\nstatic int own(void) { return \'}\'; }\nint a(void) {}\n',
    "low/b.h": '#include "low/a.h"\n/* int a(void); */\n',
    "low/inner/c.h": "",
    "top/main.c": '#include <pthread.h>\n#include "low/b.h"\n#include "weir.h"\n'
    "int api(void) {}\nint main(void) {}\n",
}


class CheckTest(unittest.TestCase):
    def expect(self, path: str, added: str, *faults: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in {**TREE, path: TREE.get(path, "") + added}.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(text, encoding="utf-8")
            found = check(Path(folder))
        self.assertEqual(len(found), len(faults), found)
        for line, fault in zip(found, faults):
            self.assertIn(fault, line)

    def test_sound_tree(self) -> None:
        self.expect("low/a.c", "")

    def test_forbidden_includes(self) -> None:
        self.expect("low/a.c", '#include "weir.h"\n', "low/ may not use weir.h")
        self.expect("low/a.c", "#include <weir.h>\n", "low/ may not use weir.h")
        self.expect("low/a.c", "#include <pthread.h>\n", "low/ may not use pthread.h")
        self.expect("top/main.c", '#include "low/inner/c.h"\n', "top/ may not use low/inner/c.h")
        self.expect("top/main.c", '#include "../low/a.h"\n', "no path from the top")

    def test_table_out_of_date(self) -> None:
        self.expect("top/new/d.h", "", "no row for top/new/")
        self.expect("docs/architecture.md", "| `gone/` | Nothing | libc |\n", "names gone/")

    def test_circles(self) -> None:
        self.expect("low/a.h", '#include "low/b.h"\n', "a circle of includes")
        self.expect("low/a.c", '#include "low/b.h"\n', "a circle of includes")

    def test_misplaced_declarations(self) -> None:
        self.expect("low/a.c", "char *\nstray(int x) {}\n", "stray is not declared in low/a.h")
        self.expect("low/b.h", "int a(void);\n", "low/b.h: declares a, which belongs in low/a.h")
        self.expect("top/main.c", "int a(void);\n", "top/main.c: declares a")

    def test_namespaces_and_hooks(self) -> None:
        code = """namespace n {
            namespace { int Hidden() {} }
            int Hook() __asm__("other");
            int Hook() {}
            int Shown() {}
            }"""
        self.expect("low/b.cc", code, "Shown is not declared in low/b.h")


if __name__ == "__main__":
    unittest.main()
