"""Breaks the package in small ways, one at a time, and reports the share that the tests notice.

    python -m tests.mutants --count 200
    python -m tests.mutants --record mutants.json -- tests/core
    python -m tests.mutants --record mutants.json -- tests/declared -m ""

What follows `--` chooses the tests, as it does for pytest. With a record, a stopped run goes on
where it was, and a run with other tests retries only the survivors.

All work is done in a copy of the repository. The tests run once under coverage. Each mutant then
meets those that ran its line, the nearest and quickest first, for a limited time. So the share is
a lower bound: a survivor may be caught by a test that there was no time for, or by one that runs
the program in another process, or it may change nothing that anyone could see. Needs `os.fork`.
"""

import argparse
import ast
import hashlib
import json
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import coverage
import pytest

ROOT = Path(__file__).parent.parent
# Imported once, before the forks, since they take longer than most mutants' tests.
LIBRARIES = ("numba", "hypothesis", "pydantic.main", "av", "cmap", "typer", "tomlkit", "moderngl")
ENDLESS = 40  # seconds of CPU beyond the allowance, which leave room to compile a changed kernel
STUCK = 900  # seconds on the clock
MEMORY = 8 * 2**30  # bytes

OPPOSITES = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.LShift, ast.RShift),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
]
SWAPS = {
    **dict(OPPOSITES),
    **{second: first for first, second in OPPOSITES},
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}


class Mutant(NamedTuple):
    name: str  # it holds no line number, so that it outlasts edits elsewhere in the file
    path: str
    line: int
    traced: bool  # false for code that runs on import or compiled, where coverage is blind
    source: Callable[[], str]  # of the whole file


def replacements(node):
    """Yields wrong versions of one node of a syntax tree."""

    def but(**fields):
        return type(node)(**dict(ast.iter_fields(node)) | fields)

    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in SWAPS:
            yield but(op=SWAPS[type(op)]())
        case ast.Compare(ops=[first, *others]):
            yield but(ops=[SWAPS[type(first)](), *others])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            yield ast.Constant(2 * value or 1.0)
        case ast.Expr(value=ast.Call()) | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Attribute() | ast.Subscript()]):
            yield ast.Pass()
        case ast.Call(func=ast.Name(id=name)) if name in NAMES:
            yield but(func=ast.Name(NAMES[name]))
        case ast.Call(keywords=keywords):
            for dropped in keywords:
                yield but(keywords=[each for each in keywords if each is not dropped])


def places(node, scope=(), traced=False):
    """Yields every node below this one but for types and messages, with a way to replace it."""
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns") or isinstance(node, ast.JoinedStr):
            continue
        inner, seen = scope, traced
        if field == "body" and isinstance(node, ast.FunctionDef | ast.ClassDef):
            inner = (*scope, node.name)
            compiled = {"Kernel", "inline"} & set(map(ast.unparse, node.decorator_list))
            seen = isinstance(node, ast.FunctionDef) and not compiled
        is_list = isinstance(value, list)
        for index, child in enumerate(value if is_list else [value]):
            if isinstance(child, ast.AST):
                put = (
                    partial(value.__setitem__, index) if is_list else partial(setattr, node, field)
                )
                yield child, put, inner, seen
                yield from places(child, inner, seen)


def source_with(tree, put, node, wrong):
    put(wrong)
    source = ast.unparse(tree)
    put(node)
    return source


def mutants_in(folder):
    """All of them, by name."""
    found = {}
    for file in sorted((folder / "visualiser").rglob("*.py")):
        path = file.relative_to(folder).as_posix()
        tree = ast.parse(file.read_text(encoding="utf-8"))
        repeats = Counter()
        for node, put, scope, traced in places(tree):
            for wrong in replacements(node):
                change = f"{'.'.join(scope)}: {ast.unparse(node)}  ->  {ast.unparse(wrong)}"
                repeats[change] += 1
                name = f"{path} {change} ({repeats[change]})"
                source = partial(source_with, tree, put, node, wrong)
                found[name] = Mutant(name, path, node.lineno, traced, source)
    return found


@contextmanager
def applied(mutant, folder):
    """Afterwards the file has its old date and its old caches, so nothing is compiled again."""
    file = folder / mutant.path
    caches = file.parent / "__pycache__"
    with tempfile.TemporaryDirectory() as kept:
        for each in (file, *caches.glob(f"{file.stem}.*")):
            shutil.copy2(each, kept)
        file.write_text(mutant.source(), encoding="utf-8")
        try:
            yield
        finally:
            for each in caches.glob(f"{file.stem}.*"):
                each.unlink()
            for each in Path(kept).iterdir():
                shutil.copy2(each, file if each.name == file.name else caches)


class Survey:
    """A plugin of pytest that notes the lines that each test runs, and the CPU time it takes."""

    def __init__(self, folder):
        self.folder = folder
        self.seconds = {}
        self.failed = set()
        self.coverage = coverage.Coverage(folder / ".coverage", include=f"{folder}/visualiser/*")

    def pytest_collection_finish(self):
        self.coverage.start()

    def pytest_runtest_logstart(self, nodeid):
        self.coverage.switch_context(nodeid)
        self.seconds[nodeid] = -time.process_time()

    def pytest_runtest_logreport(self, report):
        if report.failed or report.skipped:
            self.failed.add(report.nodeid)

    def pytest_runtest_logfinish(self, nodeid):
        self.seconds[nodeid] += time.process_time()

    def pytest_sessionfinish(self):
        self.coverage.stop()
        self.coverage.save()
        passed = {test: took for test, took in self.seconds.items() if test not in self.failed}
        (self.folder / "seconds.json").write_text(json.dumps(passed))


class Trial:
    """A plugin of pytest that runs the given tests in their order, and ends at the first fault."""

    def __init__(self, folder, tests, allowance):
        self.verdict = folder / "verdict.json"
        self.tests = tests
        self.allowance = allowance

    def note(self, test, reason):
        self.verdict.write_text(json.dumps([test if test in self.tests else self.tests[0], reason]))

    def pytest_configure(self):
        resource.setrlimit(resource.RLIMIT_CPU, (round(self.allowance) + ENDLESS,) * 2)
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        signal.alarm(STUCK)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]

    def pytest_runtest_logstart(self, nodeid):
        self.note(nodeid, "crashed, or never ended")

    def pytest_runtest_logreport(self, report):
        if report.failed:
            lines = report.longreprtext.splitlines()
            reason = next((line for line in lines if line.startswith("E ")), lines[-1])
            self.note(report.nodeid, reason[:160])
            os._exit(1)

    pytest_collectreport = pytest_runtest_logreport


def pytest_passes(folder, arguments, plugin):
    """Runs pytest on the copy, in a forked process which leaves no process behind."""
    sys.stdout.flush()
    if child := os.fork():
        try:
            return os.waitpid(child, 0)[1] == 0
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)
    try:
        os.setpgid(0, 0)
        os.chdir(folder)
        os.environ["PYTHONPATH"] = sys.path[0] = str(folder)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        sys.dont_write_bytecode = False
        sys.modules.pop("tests", None)
        with (folder / "pytest.log").open("w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        options = ["-n", "0", "-q", "--tb=short", f"--basetemp={folder / 'temporary'}"]
        os._exit(pytest.main([*options, *arguments], [plugin]))
    finally:
        os._exit(1)


def tests_for(mutant, folder, seconds, allowance):
    """Those that ran the mutant's line, or else its file or its folder, while the time lasts."""
    data = coverage.CoverageData(folder / ".coverage")
    data.read()
    file = folder / mutant.path
    lines = data.contexts_by_lineno(str(file))
    tests = set(lines.get(mutant.line, ()))
    if not mutant.traced:
        tests = set().union(*lines.values()) & seconds.keys()
        for other in [] if tests else file.parent.glob("*.py"):
            tests.update(*data.contexts_by_lineno(str(other)).values())
    words = set(Path(mutant.path).with_suffix("").parts)
    cases = Counter()
    costs = {}
    for test in sorted(tests & seconds.keys(), key=lambda test: (seconds[test], test)):
        # Each word that the two paths share is a reason to try a test, and each case of the same
        # function that has been tried already is a reason not to.
        shared = words & set(test.partition(".py")[0].replace("test_", "").split("/"))
        function = test.partition("[")[0]
        cases[function] += 1
        costs[test] = (seconds[test] + 0.05) * cases[function] ** 0.5 / 4 ** len(shared)
    chosen, spent = [], 0.0
    for test in sorted(costs, key=costs.get):
        if not chosen or spent + seconds[test] <= allowance:
            chosen.append(test)
            spent += seconds[test]
    return chosen, len(costs)


def first_failure(folder, tests, allowance):
    """The test and its message, or None if all pass."""
    trial = Trial(folder, tests, allowance)
    trial.note(tests[0], "the package could not be imported")
    files = sorted({test.partition("::")[0] for test in tests})
    passed = pytest_passes(folder, ["-m", "", *files], trial)
    return None if passed else json.loads(trial.verdict.read_text())


def outcome_of(mutant, folder, seconds, allowance):
    """A test catches it only if it fails again when it is run alone, and passes without it."""
    tests, candidates = tests_for(mutant, folder, seconds, allowance)
    outcome = {"line": mutant.line, "tried": len(tests), "of": candidates, "caught": None}
    while tests:
        with applied(mutant, folder):
            failure = first_failure(folder, tests, allowance)
            if failure is None:
                break
            test, reason = failure
            recurs = first_failure(folder, [test], allowance)
        if recurs and not first_failure(folder, [test], allowance):
            return outcome | {"caught": f"{test}: {reason}"}
        tests = tests[tests.index(test) + 1 :]
    return outcome


def is_caught(outcomes):
    return any(outcome["caught"] for outcome in outcomes.values())


def report(record):
    for name, outcomes in sorted(record.items()):
        if not is_caught(outcomes):
            tried, candidates = (sum(o[key] for o in outcomes.values()) for key in ("tried", "of"))
            print(f"survived {tried} of {candidates} tests: {name}")
    caught = sum(map(is_caught, record.values()))
    print(f"{caught} of {len(record)} mutants were caught: {caught / len(record):.0%}.")


def run(options, folder):
    if not (folder / "seconds.json").exists():
        left_out = shutil.ignore_patterns(".*", "*.pyc")
        shutil.copytree(ROOT, folder, ignore=left_out, dirs_exist_ok=True)
        pytest_passes(folder, options.tests, Survey(folder))
    seconds = json.loads((folder / "seconds.json").read_text())
    mutants = mutants_in(folder)
    if options.record and options.record.exists():
        record = json.loads(options.record.read_text())
    else:
        shuffled = sorted(
            mutants, key=lambda name: hashlib.sha256(f"{options.seed} {name}".encode()).digest()
        )
        record = {name: {} for name in shuffled[: options.count]}
    print(f"{len(record)} of {len(mutants):,} possible mutants, and {len(seconds):,} tests.")
    label = " ".join(options.tests)
    for name, outcomes in record.items():
        if name in mutants and label not in outcomes and not is_caught(outcomes):
            outcomes[label] = outcome_of(mutants[name], folder, seconds, options.seconds)
            print("caught  " if is_caught(outcomes) else "survived", name[:150])
            if options.record:
                options.record.write_text(json.dumps(record, indent=1))
    report(record)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=200, help="how many mutants")
    parser.add_argument("--seed", type=int, default=1, help="decides which")
    parser.add_argument("--seconds", type=float, default=10, help="of tests, for each mutant")
    parser.add_argument("--record", type=Path, help="a JSON file that keeps the outcomes")
    parser.add_argument("--folder", type=Path, help="keeps the copy and its coverage, for reuse")
    parser.add_argument("tests", nargs="*", help="arguments for pytest")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the copy is put right
    for library in LIBRARIES:
        import_module(library)
    import_module("numba").njit(lambda: 0)()  # its first compilation loads the rest of it
    with tempfile.TemporaryDirectory() as temporary:
        run(options, (options.folder or Path(temporary)).resolve())


if __name__ == "__main__":
    main()
