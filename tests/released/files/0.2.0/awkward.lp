\Problem name: awkward
\ The columns whose names begin with ~~ stand for the bounds of rows, or for a constant.
Maximize
 obj: + 3 e1x + 2 _2y - 1 a|b + 0.1 $z + 1 e + 0 ~~row2 + 0 ~~row4 + 12.5 ~~constant
Subject To
 cap_a: + 1 e1x + 1 _2y + 1 e <= 40
 band(1): + 1 e1x - 1 _2y + 2 a|b - 1 ~~row2 = 0
 _end: + 1 _2y + 1 a|b + 0.3333333333333333 $z = 2
 free_row: + 1 e1x + 1 $z - 1 ~~row4 = 0
Bounds
 0 <= e1x <= 30
 _2y free
 -3 <= a|b <= -1
 0 <= $z <= 9
 0 <= e <= 4
 -1 <= ~~row2 <= 7.5
 ~~row4 free
 ~~constant = 1
End
