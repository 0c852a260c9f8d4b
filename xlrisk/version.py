"""The version of the package and of the workbooks that it reads and writes."""

__version__ = "0.3.0"

# Covers a workbook's sheets and the messages that its VBA exchanges with the server (docs/development/formats.md).
FORMAT_VERSION = 1
FORMAT_PROPERTY = "xlrisk_format"
