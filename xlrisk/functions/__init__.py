"""How an XLR_* function is declared and calculated. The functions themselves are in the topics."""
