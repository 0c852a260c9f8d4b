"""The number formats that a report's figures may have."""

from enum import Enum


class Format(Enum):
    """An amount gets as many decimals as the size of its table's amounts calls for."""

    TEXT = "General"
    PERCENT = "0.0%"
    FINE_PERCENT = "0.00%"
    FINEST_PERCENT = "0.000%"
    RISE = '[>100]"over 10,000%";0.0%'  # from next to nothing, a rise can be of any size
    COUNT = "#,##0"
    DECIMAL = "#,##0.0"
    CORRELATION = "0.00"
    FINE_DECIMAL = "#,##0.000"
    SCIENTIFIC = "0.00E+00"
    AMOUNT = "amount"
    DATE = "yyyy-mm-dd"  # of Excel's serial number
