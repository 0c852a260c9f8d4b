"""From macro scenarios and loan books to losses, capital and spillovers."""
