"""The command line. Each command imports what it needs, so that `xlrisk --help` is quick."""

import csv
import gc
import io
import sys
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlrisk.errors import InputError, collect_warnings
from xlrisk.progress.bar import prints_to_file, progress_bar
from xlrisk.saving import save, write_any_letters
from xlrisk.version import __version__

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from xlrisk.report.content import Report

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Out = Annotated[
    Path, typer.Option("--out", metavar="REPORT.xlsx", help="The report to write; REPORT.docx is for Word.")
]
Source = Annotated[
    Path, typer.Argument(metavar="INPUT", help="A workbook, or a folder with a CSV file for each sheet.")
]
MappingFile = Annotated[
    Path | None, typer.Option("--mapping", help="A mapping sheet, if INPUT is a return in a layout of its own.")
]
LeaveOut = Annotated[
    bool, typer.Option("--leave-out-bad-banks", help="Stress-test the others if a few banks have bad rows.")
]
Previous = Annotated[
    Path | None, typer.Option(metavar="EARLIER.xlsx", help="An earlier report, to set this one beside.")
]
Publication = Annotated[
    bool, typer.Option("--publication", help="The system and its peer groups only, with no bank's name or figure.")
]
_REPORT = Path("xlrisk-report.xlsx")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"xlrisk {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Bank stress tests and FSAP-style reports from Excel."""


def _tell(report: "Report", out: Path) -> None:
    for line in (*report.headline, *(f"Not run: {test}" for test in report.not_run)):
        print(line)
    for warning in report.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Wrote {out}")


@app.command()
def demo(out: Out = _REPORT, publication: Publication = False) -> None:
    """Write the full assessment of a built-in fictional system of 14 banks."""
    with progress_bar():
        from xlrisk.catalogue import ASSESSMENT
        from xlrisk.runs.audit import Options
        from xlrisk.runs.outputs import write_report

        report = write_report(ASSESSMENT.example(), out, Options(publication=publication))
    _tell(report, out)


@app.command()
def run(
    source: Source,
    out: Out = _REPORT,
    mapping: MappingFile = None,
    leave_out_bad_banks: LeaveOut = False,
    previous: Previous = None,
    publication: Publication = False,
) -> None:
    """Write the full assessment: every test that INPUT has data for, then all methods side by side."""
    with progress_bar():
        from xlrisk.runs.audit import Options
        from xlrisk.runs.outputs import read_all, spare, write_report

        sheets, inputs = read_all(source, mapping, previous)
        spare(inputs, out)
        report = write_report(sheets, out, Options(leave_out_bad_banks, publication))
    _tell(report, out)


@app.command()
def fill(
    tables: Annotated[Path, typer.Argument(metavar="TABLES.xlsx", help="Your workbook, with marked cells.")],
    source: Source,
    out: Annotated[Path, typer.Option(metavar="COPY.xlsx", help="The filled copy to write.")],
    mapping: MappingFile = None,
    leave_out_bad_banks: LeaveOut = False,
    previous: Previous = None,
) -> None:
    """Run INPUT, and put the results into a copy of a workbook whose cells are marked with their names."""
    with progress_bar():
        from xlrisk.runs.audit import Options
        from xlrisk.runs.outputs import fill_copy, read_all, spare

        sheets, inputs = read_all(source, mapping, previous)
        spare([*inputs, tables], out)
        report, problems = fill_copy(tables, sheets, out, Options(leave_out_bad_banks))
    _tell(report, out)
    if problems:
        raise InputError(
            "\n".join([*problems, f"These cells of {out} show #N/A or nothing. Mend it, and fill it again."])
        )


@app.command()
def names(
    source: Source, mapping: MappingFile = None, leave_out_bad_banks: LeaveOut = False, previous: Previous = None
) -> None:
    """Run INPUT, and print the name and value of every result as CSV. The names mark cells for xlrisk fill."""
    with progress_bar():
        from xlrisk.catalogue import ASSESSMENT
        from xlrisk.report.names import Names
        from xlrisk.runs import audit
        from xlrisk.runs.outputs import read_all

        made = audit.audited(
            ASSESSMENT.name, read_all(source, mapping, previous)[0], audit.Options(leave_out_bad_banks)
        )
    _print_table(lambda: [("name", "value"), *Names(made.report).every()])


@app.command()
def verify(
    report: Annotated[Path, typer.Argument(metavar="REPORT", help="A workbook with result sheets and their audit.")],
    source: Source,
    mapping: MappingFile = None,
    previous: Previous = None,
) -> None:
    """Calculate REPORT again from INPUT, and say what differs. The exit status is 1 if anything does."""
    with progress_bar():
        from xlrisk.runs import verification
        from xlrisk.runs.outputs import read_all

        verdict = verification.verify(report, *read_all(source, mapping, previous))
    print(*verdict.differences, verdict.conclusion, sep="\n")
    raise typer.Exit(int(bool(verdict.differences)))


@app.command()
def check(source: Source, mapping: MappingFile = None, leave_out_bad_banks: LeaveOut = False) -> None:
    """Read INPUT and list all that is wrong with it, without running anything."""
    with progress_bar():
        from xlrisk.runs import data_read
        from xlrisk.runs.data_check import check as check_data
        from xlrisk.tables.mapped import read_input

        found = check_data(read_input(source, mapping), leave_out_bad_banks)
    for line in (
        *data_read.lines(found.read),
        *(f"Read: {each}" for each in found.sound),
        *(f"Lacking: {what}: {why}" for what, why in found.lacking.items()),
    ):
        print(line)
    for warning in found.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if found.problems:
        raise InputError("\n".join([*found.problems, found.verdict]))
    print(found.verdict)


def _as_csv(rows: "Iterable[Sequence[object]]") -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _print_table(make: "Callable[[], Iterable[Sequence[object]]]") -> None:
    with ExitStack() as bar, collect_warnings() as warnings:
        bar.enter_context(progress_bar())
        rows = iter(make())
        if not prints_to_file():
            bar.close()
        while text := _as_csv(islice(rows, 1000)):  # a write for each row is slow where the output is unbuffered
            sys.stdout.write(text)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


@app.command(name="map")
def map_table(
    source: Source,
    mapping: MappingFile = None,
    table: Annotated[str, typer.Option(help="Which of the mapping's tables.")] = "Banks",
) -> None:
    """Print the table that a mapping makes of INPUT, as CSV."""
    from xlrisk.tables.mapped import plain_table, read_input

    _print_table(lambda: plain_table(table, read_input(source, mapping)))


@app.command()
def draft(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="MAPPING.csv", help="The draft to write, as CSV or xlsx.")] = Path(
        "mapping.csv"
    ),
) -> None:
    """Propose a mapping from the headers of a return, for you to correct and confirm."""
    with progress_bar():
        from xlrisk.runs.mapping_draft import NEXT_STEP, write_draft

        drafted = write_draft(source, out)
    for field, sheet, label, _, where, _, would_read, note in drafted.rows:
        print(f'{field}: "{label}"' + f" on {sheet}" * bool(sheet) + f" where {where}" * bool(where))
        print(*(f"    {text}\n" for text in (would_read, note) if text), sep="", end="")
    print(*drafted.remarks, f"Wrote {out}. {NEXT_STEP}", sep="\n")


@app.command(context_settings={"ignore_unknown_options": True})
def call(
    name: Annotated[
        str, typer.Argument(metavar="XLR_NAME", help="A worksheet function; `xlrisk functions` lists them.")
    ],
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE...", help="A table is a file: banks.csv, book.xlsx#Banks or book.xlsx#Banks!A3:H20."
        ),
    ] = None,
) -> None:
    """Calculate one worksheet function, and print its result as CSV."""
    given: dict[str, str] = {}
    for argument in arguments or []:
        key, equals, value = argument.partition("=")
        if not equals or key in given:
            raise InputError(f'"{argument}": give each argument once, as name=value')
        given[key] = value

    def calculate() -> "Iterable[Sequence[object]]":
        from xlrisk.catalogue import find
        from xlrisk.functions.evaluation import result_rows, typed_argument

        function = find(name)
        return result_rows(function, {key: typed_argument(function, key, value) for key, value in given.items()})

    _print_table(calculate)


@app.command()
def functions() -> None:
    """List the worksheet functions and their arguments."""
    from xlrisk.catalogue import CATALOGUE
    from xlrisk.functions.reference import signature

    for function in CATALOGUE.values():
        print(f"{signature(function)}\n    {function.help}")


@app.command()
def templates() -> None:
    """List the templates that xlrisk new can write."""
    from xlrisk.catalogue import TEMPLATES

    for name, template in TEMPLATES.items():
        print(f"{name}\n    {template.subtitle}")


@app.command()
def new(
    path: Annotated[Path | None, typer.Argument(metavar="[WORKBOOK.xlsm]")] = None,
    template: Annotated[
        str | None, typer.Option(help="One that `xlrisk templates` lists; otherwise its first.")
    ] = None,
    blank: Annotated[bool, typer.Option("--blank", help="Without the fictional example.")] = False,
) -> None:
    """Write a fresh template for every method, with a fictional example in it."""
    from xlrisk.catalogue import TEMPLATES
    from xlrisk.excel.template import build_template

    template = template or next(iter(TEMPLATES))
    path = path or Path(f"xlrisk-{template}.xlsm")
    if path.suffix.lower() != ".xlsm":
        raise InputError(f"{path}: a template has macros, so its name must end in .xlsm")
    if path.exists():
        raise InputError(f"{path}: this file exists and may hold your data; choose another name")
    save(path, build_template(template, blank))
    print(f"Wrote {path}")


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    warm_up: Annotated[bool, typer.Option(help="Prepare the simulations in the background.")] = True,
) -> None:
    """Start the calculation server that templates call. It listens on this computer only."""
    from xlrisk.server.run import serve as start

    start(port, lambda line: print(line, flush=True), warm_up)


@app.command()
def stop() -> None:
    """Stop this user's calculation server."""
    from xlrisk.server.connection import stop_server

    print("Stopped the server." if stop_server() else "The server was not running.")


@app.command()
def install(
    at_login: Annotated[
        bool | None, typer.Option("--at-login/--no-at-login", help="Also start the server now and at each log-in.")
    ] = None,
    folder: Annotated[Path | None, typer.Option(help="Where to put the add-in, if not in Excel's XLSTART.")] = None,
) -> None:
    """Add xlrisk to Excel for this user. It needs no administrator rights."""
    from xlrisk.installation.install import install as steps

    for line in steps(folder, at_login):
        print(line)


@app.command()
def uninstall() -> None:
    """Undo xlrisk install. Workbooks stay as they are."""
    from xlrisk.installation.install import uninstall as steps

    for line in steps():
        print(line)


@app.command()
def doctor() -> None:
    """Check each link between Excel and Python, and say how to mend a broken one."""
    from xlrisk.installation.doctor import examine

    findings = examine()
    print(*findings, sep="\n")
    raise typer.Exit(int(any(finding.state == "broken" for finding in findings)))


@app.command(hidden=True)
def build() -> None:
    """In a checkout: write the workbooks and the function reference from their sources."""
    from xlrisk.catalogue import CATALOGUE, TEMPLATES
    from xlrisk.excel.add_in import build_add_in
    from xlrisk.excel.template import build_template
    from xlrisk.functions.reference import markdown

    if not Path("workbooks").is_dir() or not Path("docs").is_dir():
        raise InputError("Run this at the top of an xlrisk checkout. For a template of your own, use xlrisk new.")
    for name, content in (
        *((f"workbooks/xlrisk-{template}.xlsm", build_template(template)) for template in TEMPLATES),
        ("workbooks/xlrisk.xlam", build_add_in()),
        ("docs/reference/functions.md", markdown(CATALOGUE.values()).encode()),
    ):
        save(Path(name), content)
        print(f"Wrote {name}")


def main() -> None:
    gc.set_threshold(20_000)  # by default, a thirtieth of a run goes on searching the libraries' objects for garbage
    write_any_letters()
    try:
        app(prog_name="xlrisk", windows_expand_args=False)  # or data[1] would be a pattern, and find data1
    except InputError as error:
        for line in str(error).splitlines():
            print(f"Error: {line}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # such as a full disk under a library's temporary file
        print(f"Error: {error.filename or 'A file'} cannot be used ({error.strerror or error}).", file=sys.stderr)
        sys.exit(2)
