\Problem name: bakery
\ How many trays of each to bake in a night, for the most profit.
Maximize
 profit: 30 bread + 50 cake + 18 rolls
Subject To
 flour: 4 bread + 3 cake + 3 rolls <= 120
 oven:  bread + 2 cake + 0.75 rolls <= 45
 staff: bread + 3 cake + rolls <= 80
Bounds
 cake <= 15
End
