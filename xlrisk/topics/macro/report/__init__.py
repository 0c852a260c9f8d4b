"""The stress test's sheets on the macro scenarios and CoStress."""
