"""The public Python calls. Import them from `reliopt`."""
