"""`refprice doctor`."""
