"""From files of raw records to tables of quadratures, which are then read like any others."""
