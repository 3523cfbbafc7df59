NAME          awkward
OBJSENSE
    MAX
ROWS
 N  OBJ
 L  cap_a
 G  band[1]
 E  end
 L  free_row
COLUMNS
    e1x       OBJ       3
    e1x       cap_a     1
    e1x       band[1]   1
    e1x       free_row  1
    2y        OBJ       2
    2y        cap_a     1
    2y        band[1]   -1
    2y        end       1
    a|b       OBJ       -1
    a|b       band[1]   2
    a|b       end       1
    _$z       OBJ       0.1
    _$z       end       0.3333333333333333
    _$z       free_row  1
    e         OBJ       1
    e         cap_a     1
RHS
    RHS       OBJ       -12.5
    RHS       cap_a     40
    RHS       band[1]   -1
    RHS       end       2
    RHS       free_row  1e30
RANGES
    RNG       band[1]   8.5
BOUNDS
 UP BND       e1x       30
 FR BND       2y
 UP BND       a|b       -1
 LO BND       a|b       -3
 UP BND       _$z       9
 UP BND       e         4
ENDATA
