"""xlrisk.run and xlrisk.call. DataFrames give what the same tables give as files; the banks are in support.py."""

import io
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlrisk
from tests.support import SYSTEM, calculate, exactly, report_cells
from tests.support import xlrisk as command
from tests.tables.test_mapping import MAPPING, RETURN


def frame(name, **options):
    return pd.read_csv(io.StringIO(SYSTEM[name]), **options)


def frames():
    return {name: frame(name) for name in SYSTEM} | {"interbank": frame("interbank", index_col=0)}


def test_importing_loads_no_library():
    script = "import sys, xlrisk; xlrisk.InputError; print({'numpy', 'pandas', 'typer'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
    assert {"run", "call"} < set(dir(xlrisk))
    assert not hasattr(xlrisk, "rnu")


@pytest.mark.parametrize(
    "shaped",
    [
        lambda banks: banks,
        lambda banks: banks.set_index("bank"),
        lambda banks: banks.set_index("bank", drop=False),
        lambda banks: banks.set_index("bank").rename_axis(None),
        lambda banks: banks.set_index(["group", "bank"]),
        lambda banks: banks.set_axis([7, 2, 40]),
        lambda banks: banks.set_index("bank").T,
        lambda banks: banks.convert_dtypes().astype({"group": "category", "rwa": np.float32}),
        lambda banks: banks.assign(capital=banks["capital"].map(Decimal)),
    ],
)
def test_call_reads_a_frame_in_any_usual_shape(shaped):
    found = xlrisk.call("XLR_CAR", banks=shaped(frame("banks")), minimum=np.float64(0.1), rates=None)
    assert found["bank"].tolist() == ["A", "B", "C", "System"]
    assert found["car"].tolist() == exactly([110 / 990, 50 / 500, 14 / 194, 174 / 1684])
    assert found["shortfall"].tolist() == exactly([0, 0, 5.4, 5.4])


def test_call_takes_matrices_lists_files_and_its_own_results(folder):
    found = xlrisk.call("xlr_contagion", banks=folder / "banks.csv", interbank=frames()["interbank"], failed=["C"])
    assert found["car"].tolist() == exactly(calculate("XLR_CONTAGION", interbank="interbank.csv", failed="C")["car"])
    assert found["round"].dtype == np.float64
    bands = xlrisk.call("XLR_DISTRIBUTION", banks="banks.csv", results=found, bands=np.array([0.05, 0.1]))
    assert bands["banks"].sum() == 3


def test_dates_may_be_the_index():
    values = pd.DataFrame({"A": [1.0, 3, 5, 7]}, pd.period_range("2024Q1", periods=4, freq="Q"))
    for series in (values, values["A"], values.to_timestamp(how="end")):
        trend = xlrisk.call("XLR_HP_FILTER", series=series, smoothing=1600)
        assert (trend["date"].iloc[-1], trend["A"].tolist()) == ("2024-12-31", pytest.approx([1, 3, 5, 7]))


@pytest.mark.parametrize(
    ("index", "last"),
    [
        (range(2021, 2025), "2024-12-31"),
        ([2021, 2022, 2023, 2024], "2024-12-31"),
        (pd.period_range("2024Q1", periods=4, freq="Q-MAR"), "2024-03-31"),
        (pd.period_range("2021", periods=4, freq="Y-JUN"), "2024-06-30"),
        (pd.period_range("2024-01-01", periods=4, freq="W-FRI"), "2024-01-26"),
        (pd.date_range("2024-01-01", periods=4, tz="Asia/Tokyo"), "2024-01-04"),
    ],
)
def test_years_fiscal_periods_and_time_zones_keep_their_dates(index, last):
    trend = xlrisk.call("XLR_HP_FILTER", series=pd.DataFrame({"A": [1.0, 3, 5, 7]}, index), smoothing=100)
    assert trend["date"].iloc[-1] == last


def test_a_report_takes_a_time_zone_and_rows_cut_from_a_long_table():
    banks = frame("banks").assign(date=pd.Timestamp("2024-12-31", tz="Asia/Tokyo")).set_axis(range(2001, 2004))
    assert xlrisk.run(banks).value("xlr.capital.reported.system_car") == exactly(190 / 1700)


@pytest.mark.parametrize("codes", [[11, 12, 13], range(1, 4), [2001, 2002, 2003]])
def test_a_matrix_may_have_numbers_for_its_rows_and_the_same_as_text_for_its_columns(codes):
    matrix = frames()["interbank"]
    expected = xlrisk.call("XLR_CONTAGION", banks=frame("banks"), interbank=matrix, failed="C")
    coded = matrix.loc[list("ABC"), list("ABC")].set_axis(codes).set_axis(list(map(str, codes)), axis=1)
    found = xlrisk.call("XLR_CONTAGION", banks=frame("banks").assign(bank=codes), interbank=coded, failed=codes[2])
    assert found["car"].tolist() == expected["car"].tolist()


@pytest.mark.parametrize(
    "shaped", [pd.DataFrame, np.float32, lambda it: pd.Series(it, dtype="Float32"), lambda it: pd.DataFrame({"at": it})]
)
def test_several_values_are_the_same_in_any_container(shaped):
    """Bank B's ratio is exactly 10%."""
    found = xlrisk.call("XLR_DISTRIBUTION", banks=frame("banks").to_dict("records"), bands=shaped([0.05, 0.1]))
    assert found["banks"].tolist() == [0, 1, 2]


def test_a_repeated_header_is_refused_though_pandas_has_renamed_it():
    banks = pd.read_csv(io.StringIO("bank,capital,rwa,capital\nA,10,100,12"))
    with pytest.raises(xlrisk.InputError, match='more than one column "capital"'):
        xlrisk.call("XLR_CAR", banks=banks)


def test_messages_are_a_cell_and_no_header():
    assert xlrisk.call("XLR_CAR", banks=frame("banks"), show="Messages").to_dict("list") == {"messages": ["OK"]}


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA])
def test_a_missing_value_is_an_error_with_its_place_and_never_zero(missing):
    banks = frame("banks").astype({"capital": object})
    banks.loc[1, "capital"] = missing
    with pytest.raises(xlrisk.InputError, match=r'banks.iloc\[1, 3\], field "capital", for "B": the cell is blank'):
        xlrisk.call("XLR_CAR", banks=banks)
    with pytest.raises(xlrisk.InputError, match="argument minimum: the cell is blank"):
        xlrisk.call("XLR_CAR", banks=frame("banks"), minimum=np.nan)


def test_a_doubt_is_a_warning_and_stays_with_the_result():
    with pytest.warns(xlrisk.DataWarning) as raised:
        found = xlrisk.call("XLR_SHOCK_NPL", banks=frame("banks"), increase=99)
    assert [str(each.message) for each in raised] == found.attrs["warnings"]
    assert "9,900%" in found.attrs["warnings"][0]


def test_frames_give_the_report_of_the_same_files(folder):
    report, files = xlrisk.run(frames()), xlrisk.run(folder)
    assert report.headline == files.headline
    for name in (name for name in files if not name.startswith(("xlr.audit", "xlr.notes", "xlr.assessment_notes"))):
        pd.testing.assert_frame_equal(report[name], files[name], obj=name)
    capital = report["Capital"].set_index("Test")
    assert capital.loc["Adjusted for under-provisioning", "System (3 banks): CAR"] == exactly(174 / 1684)
    assert capital.loc["NPLs rise 40%", "Heading"] == "Credit risk"
    assert capital["System (3 banks): CAR"].notna().all()
    assert report.value("xlr.capital.reported.system_car") == exactly(190 / 1700)


def test_a_saved_report_is_that_of_the_command_line(folder):
    assert command("run", ".", "--out", "command.xlsx").returncode == 0
    report = xlrisk.run(".")
    assert report_cells(report.save("python.xlsx")) == report_cells("command.xlsx")
    assert report.save("python.docx").read_bytes().startswith(b"PK")
    assert "No figure that is also in the last report has changed." in xlrisk.run(".", previous="python.xlsx").headline


def test_named_tables_replace_those_of_the_source(folder):
    report = xlrisk.run(folder, Banks=frame("banks").assign(capital=170), assumptions={"minimum": 0.1})
    assert report.value("xlr.capital.reported.system_car") == exactly(510 / 1700)
    assert "minimum of 10%" in report.headline[0]
    assert "Not run: Systemic risk" in repr(report)


def test_a_mapping_may_be_a_frame_or_a_file(tmp_path):
    (tmp_path / "return.csv").write_text(RETURN, "utf-8")
    (tmp_path / "mapping.csv").write_text(MAPPING, "utf-8")
    mappings = (tmp_path / "mapping.csv", pd.read_csv(tmp_path / "mapping.csv"))
    one, other = (xlrisk.run(tmp_path / "return.csv", mapping=each) for each in mappings)
    assert one.headline == other.headline
    assert "Beta" in one["CAR by bank"]["Bank"].tolist()


def test_a_publication_has_no_table_by_bank_and_replaces_no_file(folder):
    report = xlrisk.run(frames(), publication=True)
    assert "xlr.car_by_bank" not in report.tables
    with pytest.raises(xlrisk.InputError, match="a publication is always a new file"):
        report.save(report.save("public.xlsx"))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: xlrisk.run(frame("banks"), sector=frame("sectors")), 'did you mean "Sectors"'),
        (lambda: xlrisk.run(frame("banks"), minimum=0.1), '"minimum" is not a sheet'),
        (lambda: xlrisk.run(frame("banks"), assumptions={"minimun": 0.1}), r"assumptions\['minimun'\].*\"minimum\""),
        (lambda: xlrisk.run(banks=[1, 2]), "banks must be a DataFrame or the name of a file, not list"),
        (lambda: xlrisk.run(frame("banks"))["Capitol"], 'did you mean "xlr.capital"'),
        (lambda: xlrisk.run(frame("banks"))["Liquidity"], "several tables; choose from xlr.liquidity.liquidity"),
        (lambda: xlrisk.run(frame("banks")).save("report.csv"), "must end in .xlsx"),
        (lambda: xlrisk.call("XLR_CAR", bank=frame("banks")), 'did you mean "banks"'),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(xlrisk.InputError, match=message):
        mistake()


def test_a_report_does_not_replace_its_input(tmp_path):
    frame("banks").to_excel(tmp_path / "in.xlsx", sheet_name="Banks", index=False)
    before = Path(tmp_path / "in.xlsx").read_bytes()
    with pytest.raises(xlrisk.InputError, match="would replace its own input"):
        xlrisk.run(tmp_path / "in.xlsx").save(tmp_path / "in.xlsx")
    assert (tmp_path / "in.xlsx").read_bytes() == before
