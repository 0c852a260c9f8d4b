"""Ecuador's chart of accounts, mapped to the soundness data and a maturity ladder."""

import shutil

_BUCKETS = {"05": "1-30d", "10": "31-90d", "15": "91-180d"}
_NON_PERFORMING = [*range(1425, 1473), 1479, 1481, 1483, 1485, 1487, 1489, 1492, 1493, 1495, 1496]
_ACCOUNTS = {
    "total_assets": [1],
    "equity": [3],
    "loans": [14, -1499],
    "npl": _NON_PERFORMING,
    "provisions": [-1499],
    "net_profit": [5, -4],
    "deposits": [2101, 2103],
    "liquid_assets": [11],
    "short_term_liabilities": [2101, 210305, 210310],
}
_STOCKS = {
    "cash_and_reserves": [11],
    "level_1": [int(f"{code}{end}") for code in (1302, 1304, 1306) for end in range(20, 45, 5)],
    "level_2b": [int(f"{code}{end}") for code in (1301, 1303, 1305) for end in range(20, 45, 5)],
    "retail_stable_sight": [210135],
    "retail_other_sight": [2101, -210135, -210115],
    "financial_sight": [210115],
}
_FLOWS = {
    "retail_other_term": [2103],
    "securities_due": range(1301, 1307),
    "financial_term": [2602, 2603, 2606, 2607, 2690],
    "loans": [1401, 1402, 1403, 1404],
}


def write_input(shared, folder):
    source = shared / "data/ecuador/balance_accounts_2025q3.csv"
    codes = {line.partition(",")[0] for line in source.read_text("utf-8").splitlines()}
    flows = {
        f"{item}: {bucket}": [int(f"{code}{end}") for code in accounts]
        for item, accounts in _FLOWS.items()
        for end, bucket in _BUCKETS.items()
    }
    rows = ["sheet,table,field,label,scale"]
    for table, fields in (("Soundness data", _ACCOUNTS), ("Maturity ladder", _STOCKS | flows)):
        rows.append(f"accounts,{table},bank,account,")
        for field, accounts in fields.items():
            scale = 0.001 * (12 / 9 if field == "net_profit" else 1)
            rows += [
                f"accounts,{table},{field},{abs(it)},{scale * it / abs(it)}" for it in accounts if str(abs(it)) in codes
            ]
    folder.mkdir(exist_ok=True)
    shutil.copy(source, folder / "accounts.csv")
    (folder / "mapping.csv").write_text("\n".join(rows), "utf-8")
    for name in ("liquidity", "soundness"):
        (folder / f"{name}_assumptions.csv").write_text("assumption,value\nunit,USD million\n", "utf-8")
    return folder
