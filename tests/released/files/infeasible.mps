* Two mills cannot supply three bakeries, though there is enough flour in all.
*
* Only the north mill delivers to the harbour and the market, which together
* want 75 sacks; it grinds 70. The south mill's surplus is of no help. The ray
* weighs just the three rows at fault: north, harbour and market.
NAME flour
ROWS
 N cost
 L north
 L south
 G harbour
 G market
 G station
COLUMNS
 north_harbour  cost 3  north 1
 north_harbour  harbour 1
 north_market   cost 2  north 1
 north_market   market 1
 north_station  cost 4  north 1
 north_station  station 1
 south_station  cost 1  south 1
 south_station  station 1
RHS
 sacks north 70    south 60
 sacks harbour 40  market 35
 sacks station 30
ENDATA
