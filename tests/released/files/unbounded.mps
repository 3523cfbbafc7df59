* A currency desk with 1000 euros and a mispriced rate.
*
* Each column is an amount changed, in the currency given up; no currency may
* be overdrawn. Euros to dollars to pounds to euros returns 1.10 * 0.80 * 1.15
* = 1.012 for each euro, so the euros kept have no limit. The ray is that cycle.
NAME arbitrage
OBJSENSE MAX
ROWS
 N wealth
 L euros
 L dollars
 L pounds
COLUMNS
 eur_to_usd  euros 1    dollars -1.10
 usd_to_eur  dollars 1  euros -0.89
 usd_to_gbp  dollars 1  pounds -0.80
 gbp_to_usd  pounds 1   dollars -1.22
 gbp_to_eur  pounds 1   euros -1.15
 eur_to_gbp  euros 1    pounds -0.85
 keep_euros  euros 1    wealth 1
RHS
 cash euros 1000
ENDATA
