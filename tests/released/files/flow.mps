NAME flow
ROWS
 N cost
 E first
 E second
 L road
COLUMNS
 a cost 2 first 1
 a road 1 second 1
 b cost 3 first 2
 b second 1 road 3
 c cost 4 first 1
 c second 3 road 2
 d cost 1 first 3
 d second 2 road 5
RHS
 rhs first 7 second 7
 rhs road 10
BOUNDS
 UI bound d 9
ENDATA
