"""The soundness indicators' rows in the Stress Testing Matrix."""

from xlrisk.exercises.wording import counted
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.soundness.analysis import CreditGap, Indicators


def matrix(found: Indicators | None, is_rated: bool, gap: CreditGap | None, left_out: int) -> Matrix:
    institutions, data, hurdles = ["No banks: credit is that of the whole economy."], [], []
    if found:
        first, last = found.dates[0], found.dates[-1]
        institutions = [f"{counted(int((found.banks['date'] == last).sum()), 'bank')}."]
        institutions += [f"{counted(left_out, 'bank')} left out for faulty data."] * bool(left_out)
        when = f" from {first} to {last}" if first != last else f" for {last}" * bool(last)
        data.append(f"The banks' accounts{when}, which give {counted(len(found.fractions), 'indicator')}.")
        hurdles.append("The supervisor's thresholds for the early-warning rating." if is_rated else "None for banks.")
    if gap:
        data.append(Own("Credit and GDP from {} to {}.", gap.table["date"].iloc[0], gap.table["date"].iloc[-1]))
        hurdles.append(Own("Basel's buffer guide starts at a credit gap of 2 points."))
    scenarios = ["None: the indicators describe the position as it was reported."]
    return Matrix(*([*map(PublicText, texts)] for texts in (institutions, data, scenarios, (), hurdles)))
