import hashlib
import math
import re
import unittest
from collections import Counter

from program import ProgramTest

Table = tuple[tuple[int, ...], list[tuple[int, ...]]]


def numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)))


def tables_of(text: str) -> list[Table]:
    found = re.findall(r"<list>(.*?)</list>\s*<supports>(.*?)</supports>", text)
    return [(numbers(scope), [numbers(row) for row in re.findall(r"\(.*?\)|\d+", rows)]) for scope, rows in found]


class Generate(ProgramTest):
    def rand(self, arity: int, variables: int, domain: int, tables: int, *more: str) -> str:
        return self.regatta("generate", "rand", f"--arity={arity}", f"--variables={variables}",
                            f"--domain={domain}", f"--tables={tables}", *more).stdout

    def test_every_shape_has_its_counts_and_a_planted_one_a_solution(self) -> None:
        for arity, variables, domain, count, rows in [
            (1, 4, 9, 4, 2), (2, 6, 4, 15, 3), (3, 5, 3, 10, 27), (3, 8, 12, 30, 40), (30, 32, 50, 3, 5)
        ]:
            text = self.rand(arity, variables, domain, count, f"--rows={rows}", "--planted")
            tables = tables_of(text)
            self.assertEqual((len(tables), len({scope for scope, _ in tables})), (count, count))
            for scope, allowed in tables:
                self.assertEqual((len(set(scope)), len(allowed), len(set(allowed))), (arity, rows, rows))
                self.assertLess(max(scope), variables)
                self.assertLess(max(max(row) for row in allowed), domain)
            self.assertEqual(self.json(self.write("a.xml", text))["status"], "SATISFIABLE")

    def test_rows_are_drawn_evenly(self) -> None:
        for rows in (2, 40):  # by drawing, and by walking through all
            tables = tables_of(self.rand(2, 200, 10, 5000, f"--rows={rows}"))
            seen = Counter(row for _, allowed in tables for row in allowed)
            expected = 5000 * rows / 100
            self.assertEqual(len(seen), 100)
            self.assertLess(max(abs(count - expected) for count in seen.values()), 4.5 * math.sqrt(expected))

    def test_tightness_is_the_share_forbidden(self) -> None:
        self.assertEqual(len(tables_of(self.rand(2, 2, 10, 1, "--tightness", "0.23"))[0][1]), 77)

    def test_a_seed_gives_the_same_file_for_good(self) -> None:
        for series, digest in [("rand-3-20-20-fcd", "8d75423ab5bb"), ("rand-10-20-10", "3e222b1918f8")]:
            text = self.regatta("generate", series, "--seed", "7").stdout
            self.assertEqual(hashlib.sha256(text.encode()).hexdigest()[:12], digest)

    def test_dubois_has_no_solution_but_any_part_of_it_has(self) -> None:
        text = self.regatta("generate", "dubois-3").stdout
        self.assertEqual(self.json(self.write("a.xml", text))["status"], "UNSATISFIABLE")
        constraints = list(re.finditer(r"<extension>.*?</extension>", text, re.S))
        self.assertEqual(len(constraints), 6)
        for left_out in constraints:
            rest = text[:left_out.start()] + text[left_out.end():]
            self.assertEqual(self.json(self.write("a.xml", rest))["status"], "SATISFIABLE")

    def test_a_family_goes_into_a_folder(self) -> None:
        self.regatta("generate", "rand-2-40-19", "--seed=4", "--count=2", "--out", str(self.folder / "a/b"))
        files = sorted((self.folder / "a/b").iterdir())
        self.assertEqual([file.name for file in files], ["rand-2-40-19-s4.xml", "rand-2-40-19-s5.xml"])
        self.assertTrue(files[1].read_text() == self.regatta("generate", "rand-2-40-19", "--seed=5").stdout)
        self.assertTrue(files[0].read_text() != files[1].read_text())

    def test_impossible_requests_are_refused(self) -> None:
        for words, cause in [
            ("rand-9", "rand-3-20-20,"), ("rand", "needs --arity"), ("dubois-2", "from 3"), ("dubois", "dubois-N"),
            ("rand-3-20-20 --rows 8001", "8000 rows"), ("rand-3-20-20 --tables 1141", "1140 different"),
            ("rand-3-20-20 --arity 21", "at most"), ("rand-3-20-20 --tightness 1", "below 1"),
            ("rand-3-20-20 --seed -1", "whole number"), ("rand-3-20-20 --count 2", "--out"), ("", "missing"),
        ]:
            run = self.regatta("generate", *words.split(), status=2)
            self.assertIn(cause, run.stderr)
            self.assertEqual(run.stdout, "")


if __name__ == "__main__":
    unittest.main()
